"""FIX 4.2, 4.4 and 5.0 SP2: framing, dictionaries, validation and the session layer."""
