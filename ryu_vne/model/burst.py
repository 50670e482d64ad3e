"""How much a meter saves up. A sender's shaper must save up less, or the meter drops what the shaper lets out."""

# Unshaped TCP needs to make up for a retransmission time-out, which on Linux lasts at least 200 ms.
BURST_MS = 250
SHAPED_BURST_MS = 10
# Two jumbo frames, so that the slowest link still passes full-size packets.
MIN_BURST_KBIT = 150


def burst_kbit(rate: int, burst_ms: int) -> int:
    """
    >>> burst_kbit(20_000, 250), burst_kbit(2_000, 10)
    (5000, 150)
    """
    return max(MIN_BURST_KBIT, rate * burst_ms // 1000)
