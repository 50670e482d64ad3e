from dataclasses import replace

from ryu_vne.embedding import embed, find_path
from ryu_vne.model import Usage
from ryu_vne.simulation import PAPER, simulate
from tests.support.tiny import network, pinned

TRIANGLE = network(dict.fromkeys("abc", 0), [("a", "b", 6000, 1), ("a", "c", 6000, 1), ("c", "b", 6000, 1)])


def ways(result):
    return [{"".join(path.nodes): path.bandwidth for path in paths} for paths in result.embedding.paths]


def test_a_link_too_wide_for_any_path_takes_two():
    assert not embed(TRIANGLE, pinned(("a", "b", 9000))).accepted
    assert ways(embed(TRIANGLE, pinned(("a", "b", 9000)), "bird-split")) == [{"ab": 4500, "acb": 4500}]


def test_a_link_that_fits_on_one_path_stays_whole_even_on_a_longer_one():
    assert ways(embed(TRIANGLE, pinned(("a", "b", 5000), ("a", "b", 4000)), "bird-split")) == [
        {"ab": 5000},
        {"acb": 4000},
    ]


def test_every_path_keeps_within_max_delay_and_a_protected_link_is_never_split():
    late = embed(TRIANGLE, pinned(("a", "b", 9000, 1.5)), "bird-split")
    assert late.reason.startswith("no embedding found, even with links cut")
    assert not embed(TRIANGLE, pinned(("a", "b", 7000), protected=True), "bird-split").accepted


def test_under_load_it_earns_more_and_no_split_link_has_room_on_one_path():
    workload, split = replace(PAPER, requests=120), []

    def check(result, ledger):
        assert "invalid" not in (result.reason or "")
        for link, paths in zip(result.request.links, result.embedding.paths if result.accepted else (), strict=False):
            if len(paths) > 1:
                rest = ledger.copy()
                rest.reserve(result.embedding.usage(result.request))
                for path in paths:
                    rest.release(Usage(bandwidth=dict.fromkeys(path.links, path.bandwidth)))
                split.append(find_path(rest, paths[0].nodes[0], paths[0].nodes[-1], link.bandwidth))

    earned = simulate(workload.substrate(3), workload.arrivals(3), "bird-split", observer=check).revenue
    assert earned > 1.1 * simulate(workload.substrate(3), workload.arrivals(3)).revenue
    assert len(split) > 20 and not any(split)
