"""What a FIX client may ask besides orders: market data, the securities, their status and the session's."""
