"""The dashboard: its page, and the view that the page polls."""
