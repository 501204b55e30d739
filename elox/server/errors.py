"""Why a server cannot start or go on."""


class ServerError(Exception):
    """The message is one line for the operator, naming the key, port or file at fault."""
