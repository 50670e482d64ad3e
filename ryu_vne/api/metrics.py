"""Prometheus metrics. No label holds a tenant's or a network's name, so a shared dashboard gives none away."""

from collections.abc import Iterable, Iterator
from itertools import chain

from prometheus_client import CollectorRegistry, Counter, Histogram, ProcessCollector, generate_latest
from prometheus_client.core import CounterMetricFamily, GaugeMetricFamily, Metric
from prometheus_client.registry import Collector

from ryu_vne.service.errors import NotLeader
from ryu_vne.service.replica import Replica
from ryu_vne.service.service import Service
from ryu_vne.service.views.holders import HolderQuery

MEDIA_TYPE = "text/plain; version=0.0.4; charset=utf-8"

_BITS_PER_MEGABIT = 1e6
_NO_HOLDERS = HolderQuery(limit=0)


class Metrics:
    def __init__(self, replica: Replica) -> None:
        self._registry = registry = CollectorRegistry()
        self._requests = Counter(
            "ryu_vne_http_requests", "API requests answered.", ["operation", "status"], registry=registry
        )
        self._seconds = Histogram(
            "ryu_vne_http_request_seconds", "Time to answer an API request.", ["operation"], registry=registry
        )
        ProcessCollector(registry=registry)
        registry.register(_StateCollector(replica))

    def count_request(self, operation: str, status: int, seconds: float) -> None:
        self._requests.labels(operation, status).inc()
        self._seconds.labels(operation).observe(seconds)

    def render(self) -> bytes:
        return generate_latest(self._registry)


class _StateCollector(Collector):
    def __init__(self, replica: Replica) -> None:
        self._replica = replica

    def collect(self) -> Iterator[Metric]:
        try:
            service = self._replica.service()
        except NotLeader:
            service = None
        yield GaugeMetricFamily("ryu_vne_leader", "Whether this controller takes requests.", service is not None)
        if service is not None:
            service.runtime.give_way()
            for family in chain(_bookings(service), _links(service), _ports(service), _nodes(service)):
                yield family
                service.runtime.give_way()


def _bookings(service: Service) -> Iterator[Metric]:
    counts = service.network_search.counts(None)
    yield _gauge("networks", "Networks.", "state", [("active", counts["active"]), ("degraded", counts["degraded"])])
    yield GaugeMetricFamily("ryu_vne_networks_down", "Networks with a link that carries nothing.", counts["down"])
    yield GaugeMetricFamily("ryu_vne_virtual_links_down", "Virtual links that carry nothing.", counts["links_down"])
    yield GaugeMetricFamily("ryu_vne_tenants", "Tenants.", len(service.tenants.all()))
    events = CounterMetricFamily("ryu_vne_events", "Events since this controller took the lead.", labels=["kind"])
    for kind, count in sorted(service.journal.counts.items()):
        events.add_metric([kind], count)
    yield events


def _links(service: Service) -> Iterator[Metric]:
    links = list(service.reservation_view.links((), _NO_HOLDERS))
    yield _gauge("link_up", "Whether the link is up.", "link", ((link["id"], link["up"]) for link in links))
    for name, meaning, rates in (
        ("capacity", "Capacity in each direction.", [link["capacity"] for link in links]),
        ("reserved", "Bandwidth reserved, backups included.", [link["reserved"] for link in links]),
        ("measured", "Traffic in the busier direction.", [link["measured"] for link in links]),
        ("dropped", "Traffic for this link that meters dropped.", [link["dropped"] for link in links]),
    ):
        pairs = zip(links, rates, strict=True)
        values = ((link["id"], rate * _BITS_PER_MEGABIT) for link, rate in pairs if rate is not None)
        yield _gauge(f"link_{name}_bits_per_second", meaning, "link", values)


def _ports(service: Service) -> Iterator[Metric]:
    # By switch and number: a port's own name may be a tenant's.
    ports = {f"{port['switch']}:{port['port']}": port for port in service.port_view.listing((), _NO_HOLDERS)}
    yield _gauge(
        "port_up", "Whether the access port is usable.", "port", ((at, port["up"]) for at, port in ports.items())
    )
    capacities = (
        (at, port["capacity"] * _BITS_PER_MEGABIT) for at, port in ports.items() if port["capacity"] is not None
    )
    yield _gauge("port_capacity_bits_per_second", "Capacity, where it is known.", "port", capacities)
    reserved = ((at, port["reserved"] * _BITS_PER_MEGABIT) for at, port in ports.items())
    yield _gauge("port_reserved_bits_per_second", "Bandwidth reserved.", "port", reserved)


def _nodes(service: Service) -> Iterator[Metric]:
    nodes = list(service.reservation_view.nodes((), _NO_HOLDERS))
    yield _gauge("node_up", "Whether the switch is up.", "node", ((node["id"], node["up"]) for node in nodes))
    yield _gauge("node_capacity_cpus", "CPUs on offer.", "node", ((node["id"], node["capacity"]) for node in nodes))
    yield _gauge("node_reserved_cpus", "CPUs reserved.", "node", ((node["id"], node["reserved"]) for node in nodes))


def _gauge(name: str, meaning: str, label: str, values: Iterable[tuple[str, float]]) -> Metric:
    family = GaugeMetricFamily(f"ryu_vne_{name}", meaning, labels=[label])
    for key, value in values:
        family.add_metric([key], value)
    return family
