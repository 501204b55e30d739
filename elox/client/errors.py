"""What a client raises."""


class LoginError(ConnectionError):
    """The exchange refused the login."""


class ConnectionEndedError(ConnectionError):
    """The connection or session is over, and all that came on it has been read."""
