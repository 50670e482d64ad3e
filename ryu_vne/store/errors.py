"""How the store fails. Messages name the file or database, never a password."""


class StoreError(Exception):
    """A read or write failed. It may work later."""


class StoreStalled(StoreError):
    """The database answers, but finishes no write. The message names no host, so anyone may read it."""


class StoreUnusable(StoreError):
    """The state cannot be opened, and will not be until somebody acts."""


class StoreCorrupt(StoreUnusable):
    """The state is damaged."""
