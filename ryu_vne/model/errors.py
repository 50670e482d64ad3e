"""The error that bad input raises, wherever it is read."""


class InputError(ValueError):
    """Input that is wrong or ambiguous. The message names the place and the cause."""


class InputTooLarge(InputError):
    """Input past a stated limit."""
