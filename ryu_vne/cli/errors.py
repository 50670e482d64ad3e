"""How a command fails."""


class Failure(Exception):
    """A rejection or a failed check. `main` prints the message as one line and exits with 1."""
