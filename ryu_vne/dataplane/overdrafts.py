"""A switch fills a meter's bucket whenever the meter is added or changed. This keeps tenants from living on that.

Each meter is read as it is replaced. What it let through beyond its rate is an overdraft, which the tenant repays:
it books nothing new for that long, and the meters that took over run at half their rate meanwhile.
"""

import math
from collections import Counter
from collections.abc import Callable, Container, Iterator
from contextlib import suppress
from functools import cache, partial
from typing import NamedTuple, Protocol

from ryu_vne.dataplane.reconciler import Reconciler
from ryu_vne.dataplane.rules import Meter, Tables
from ryu_vne.dataplane.switches import MeterUse, Switches, SwitchUnreachable

# A switch's dpid, and a meter's id on it.
Place = tuple[int, int]

# The burst of a halved meter is itself a refill, so it is short: this long, and at least one full-size frame.
HALVED_BURST_MS, HALVED_BURST_KBIT = 2, 16


class Timer(Protocol):
    def monotonic(self) -> float: ...

    def sleep(self, seconds: float) -> None: ...

    def spawn(self, task: Callable[[], object]) -> None: ...


class _Reading(NamedTuple):
    """A question that is on its way. `age` is known for a meter that was changed, since its switch does not tell."""

    place: Place
    meter: Meter
    age: float
    overlap: float
    answers: Callable[[], dict[int, MeterUse]]


class Tally:
    """The meters of one change. `filled` has the time at which each changed meter was last filled."""

    def __init__(self, switches: Switches, timer: Timer, filled: dict[Place, float], exempt: Container[Place]) -> None:
        self.added: dict[Place, float] = {}
        self._switches, self._timer, self._filled, self._exempt = switches, timer, filled, exempt
        self._readings: list[_Reading] = []

    def __call__(self, dpid: int, meters: list[tuple[Meter | None, Meter | None]]) -> None:
        now = self._timer.monotonic()
        ending = [(old, new) for old, new in meters if old and (dpid, old.id) not in self._exempt]
        answers = cache(self._switches.meter_use(dpid, [old.id for old, _ in ending])) if ending else dict
        for old, new in ending:
            place = dpid, old.id
            # Once its successor is open, a meter's rate is no longer its own to use.
            overlap = now - min(self.added.values()) if self.added and not new and place not in self.added else 0
            age = now - self._filled.pop(place, -math.inf)
            self._readings.append(_Reading(place, old, age, overlap, answers))
            if new:
                self._filled[place] = now
        added = ((dpid, new.id) for old, new in meters if new and not old)
        self.added.update({place: now for place in added if place not in self._exempt})

    def take_overdrafts(self) -> Iterator[tuple[Place, Meter, float]]:
        """Waits for the switches, and gives each overdrawn meter with its overdraft in kbit."""
        readings, self._readings = self._readings, []
        for place, meter, age, overlap, answers in readings:
            with suppress(SwitchUnreachable):
                if use := answers().get(meter.id):
                    allowed = meter.rate * max(0, min(use.seconds, age) - overlap)
                    if use.kbit > allowed:
                        yield place, meter, min(use.kbit - allowed, meter.burst + meter.rate * overlap)


class Overdrafts:
    def __init__(self, reconciler: Reconciler, switches: Switches, timer: Timer) -> None:
        self._reconciler, self._switches, self._timer = reconciler, switches, timer
        self._filled: dict[Place, float] = {}
        self._repaid_at: dict[str, float] = {}

    def tally(self, exempt: Container[Place]) -> Tally:
        return Tally(self._switches, self._timer, self._filled, exempt)

    def seconds_owed(self, tenant: str) -> float:
        return max(0, self._repaid_at.get(tenant, -math.inf) - self._timer.monotonic())

    def settle(self, tenant: str, tally: Tally) -> None:
        """To be called when a change is over, before its old booking is given up."""
        overdrawn = list(tally.take_overdrafts())
        heirs = {place for place, _, _ in overdrawn}
        if any(self._reconciler.meter(*place) is None for place in heirs):
            heirs.update(tally.added)
        full = {place: meter for place in heirs if (meter := self._reconciler.meter(*place))}
        halved = {place: _halved(meter) for place, meter in full.items()}
        self._reconciler.restore(_tables(halved), tally)
        seconds = {place: kbit / meter.rate for place, meter, kbit in overdrawn if place not in full}
        # An heir has had a full bucket of its own for a moment.
        owed = Counter[Place]()
        for place, _, kbit in (*overdrawn, *tally.take_overdrafts()):
            owed[place] += math.ceil(kbit)
        rates = {place: meter.rate for place, meter, _ in overdrawn}
        inherited = max(seconds.values(), default=0)
        for place, meter in full.items():
            # Where the rate was cut, the tenant also repays by not booking again what it gave up.
            rate = max(meter.rate, rates.get(place, 0))
            seconds[place] = 2 * (
                (owed[place] + halved[place].burst) / rate + (inherited if place in tally.added else 0)
            )
        if longest := max(seconds.values(), default=0):
            self._repaid_at[tenant] = self._timer.monotonic() + max(longest, self.seconds_owed(tenant))
        if full:
            self._timer.spawn(partial(self._reopen, full, self._timer.monotonic() + longest))

    def _reopen(self, full: dict[Place, Meter], at: float) -> None:
        self._timer.sleep(max(0, at - self._timer.monotonic()))
        untouched = {place: meter for place, meter in full.items() if self._reconciler.meter(*place) == _halved(meter)}
        self._filled.update(dict.fromkeys(untouched, self._timer.monotonic()))
        self._reconciler.restore(_tables(untouched))


def _halved(meter: Meter) -> Meter:
    return Meter(meter.id, max(1, meter.rate // 2), max(HALVED_BURST_KBIT, meter.rate * HALVED_BURST_MS // 1000))


def _tables(meters: dict[Place, Meter]) -> Tables:
    tables: Tables = {}
    for (dpid, _), meter in meters.items():
        tables.setdefault(dpid, {})[meter.key] = meter
    return tables
