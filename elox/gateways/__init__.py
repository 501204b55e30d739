"""The asyncio edges, which translate between the wire and the engine's commands and events."""
