"""The parts of an error message: where it happened, the text at fault, and what was probably meant."""

import logging
from collections.abc import Callable, Iterable, Iterator, Mapping
from contextlib import contextmanager
from difflib import get_close_matches
from heapq import nsmallest

from ryu_vne.model import InputError
from ryu_vne.model.words import printable

Notify = Callable[[str], None]

log_note: Notify = logging.getLogger("ryu_vne.formats").warning

_LONGEST_QUOTE = 60
_MOST_CANDIDATES = 20


@contextmanager
def within(place: str) -> Iterator[None]:
    """Puts `place` before the message of any input error raised inside."""
    try:
        yield
    except InputError as error:
        raise placed(error, place) from None


def placed(error: InputError, place: str) -> InputError:
    return type(error)(f"{printable(place)}: {error}")


def shown(value: object) -> str:
    """A value from the input, short and safe to print."""
    if isinstance(value, Mapping):
        return "a mapping"
    if isinstance(value, list | tuple | set):
        return "a list"
    if value is None:
        return "nothing"
    if isinstance(value, int) and value.bit_length() > 128:
        return "a huge number"
    text = str(value)
    return f"'{printable(text[:_LONGEST_QUOTE])}{'...' if len(text) > _LONGEST_QUOTE else ''}'"


def listed(items: Iterable[str], most: int = 12) -> str:
    """The first few, as a phrase.

    >>> listed("ab"), listed("abcde", 3)
    ('a and b', 'a, b, c and 2 more')
    """
    items = [printable(item) for item in items]
    if len(items) > most:
        items[most:] = [f"{len(items) - most:,} more"]
    return " and ".join(filter(None, (", ".join(items[:-1]), *items[-1:])))


def closest(word: str, known: Iterable[str], cutoff: float = 0.6) -> str | None:
    word = word[:_LONGEST_QUOTE].casefold()
    letters = set(word)
    by_folded = {candidate[:_LONGEST_QUOTE].casefold(): candidate for candidate in known}
    # A close comparison is slow, so only those with much the same letters get one.
    likely = nsmallest(_MOST_CANDIDATES, by_folded, lambda text: len(letters ^ set(text)) + abs(len(text) - len(word)))
    matches = get_close_matches(word, likely, n=1, cutoff=cutoff)
    return by_folded[matches[0]] if matches else None


def suggestion(word: str, known: Iterable[str], cutoff: float = 0.6) -> str:
    match = closest(word, known, cutoff)
    return f"; did you mean {shown(match)}?" if match else ""
