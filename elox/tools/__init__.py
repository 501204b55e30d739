"""What is built on the clients and the engine: replay and demo traders."""
