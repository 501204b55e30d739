"""Why a server cannot start or go on."""

from elox.protocols.formats.text import short


class ServerError(Exception):
    """The message is one line for the operator, naming the key, port or file at fault."""

    def __init__(self, message: str) -> None:
        super().__init__("\n".join(map(short, message.split("\n"))))
