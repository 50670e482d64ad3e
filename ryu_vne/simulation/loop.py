"""The event loop: requests arrive, are decided as the controller would decide them, and leave."""

import math
from collections.abc import Callable, Generator, Iterable
from fractions import Fraction
from itertools import chain
from typing import cast

import simpy

from ryu_vne.embedding import DEFAULT_ALGORITHM, Options, embed
from ryu_vne.embedding.registry import load_algorithm
from ryu_vne.model import Arrival, InputError, Ledger, Result, Substrate, Usage
from ryu_vne.simulation.metrics import Metrics, Tally, Utilisation

Observer = Callable[[Result, Ledger], None]


def simulate(
    substrate: Substrate,
    arrivals: Iterable[Arrival],
    algorithm: str = DEFAULT_ALGORITHM,
    options: Options | None = None,
    observer: Observer | None = None,
) -> Metrics:
    """Run the arrivals on an empty substrate, up to the last one.

    `observer` sees each result with the ledger it was decided on, before it is reserved. It must not change it.
    """
    load_algorithm(algorithm)  # so that a wrong name is not blamed on the first request
    pending = iter(arrivals)
    first = next(pending, None)
    if first is None:
        raise InputError("the trace has no requests")
    ledger, tally, utilisation = Ledger(substrate), Tally(), Utilisation(substrate, first.time)
    clock = simpy.Environment(_exactly(first.time))

    def at(time: float) -> simpy.Timeout:
        return clock.timeout(_exactly(time) - clock.now)

    def hold(usage: Usage, start: float, end: float) -> None:
        def depart(_: simpy.Event) -> None:
            ledger.release(usage)
            utilisation.change(end, usage, -1)

        ledger.reserve(usage)
        utilisation.change(start, usage, +1)
        if math.isfinite(end):
            # Scheduled before the next arrival is, so it comes first when their times are equal.
            at(end).callbacks.append(depart)

    def arrive() -> Generator[simpy.Event, None, None]:
        for arrival in chain([first], pending):
            request = arrival.request
            if arrival.time < clock.now:
                raise InputError(f"request {request.name} arrives at {arrival.time:g}, before the one ahead of it")
            yield at(arrival.time)
            try:
                result = embed(substrate, request, algorithm, ledger=ledger, options=options)
            except InputError as error:
                raise InputError(f"request {request.name}: {error}") from None
            tally.add(result)
            if observer:
                observer(result, ledger)
            if result.embedding:
                hold(result.embedding.usage(request), arrival.time, arrival.time + arrival.lifetime)

    clock.run(until=clock.process(arrive()))
    return tally.metrics(algorithm, *utilisation.until(float(clock.now)))


def _exactly(time: float) -> float:
    # SimPy adds up delays. In floating point their sum can miss a time, and so put a departure after its arrival.
    return cast(float, Fraction(time))
