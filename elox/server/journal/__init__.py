"""What is stored: the journal, snapshots, the data directory, and recovery from them."""
