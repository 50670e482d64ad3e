"""The limits of a LAN. docs/pipeline.md states them."""

LAN_IDS = range(1, 2**28)
NODE_NUMBERS = range(1, 2**12)
# One table each to admit, to look up the address, to forward and to learn.
LEAST_TABLES = 4
# Each link in a row between nodes on one switch takes one more.
MOST_TABLES = 16
ADDRESSES_PER_ENDPOINT = 32


def mac_text(address: int) -> str:
    """
    >>> mac_text(0x0200000000FF)
    '02:00:00:00:00:ff'
    """
    return address.to_bytes(6, "big").hex(":")
