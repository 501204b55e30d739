"""One Nasdaq rule a file."""
