"""The matching engine: a command and a time in, events out. It touches no socket, file or clock."""
