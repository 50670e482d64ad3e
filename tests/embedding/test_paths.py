from dataclasses import replace

import pytest

from ryu_vne.embedding import find_disjoint_paths, find_path
from ryu_vne.model import Embedding, Ledger, violation
from tests.support.tiny import carried, least_carried, network, pinned, random_case


@pytest.mark.parametrize("protected", [False, True])
@pytest.mark.parametrize("max_delay", [None, 0.3, 0.6])
def test_paths_are_found_whenever_they_exist_and_are_the_shortest(protected, max_delay):
    found = missing = 0
    for seed in range(300):
        ledger, _ = random_case(seed)
        request = replace(pinned(("s1", "s2", 3, max_delay)), protected=protected)
        paths = (find_disjoint_paths if protected else find_path)(ledger, "s1", "s2", 3, max_delay)
        if paths is None:
            assert least_carried(ledger, request) is None, seed
            missing += 1
            continue
        first, *backups = paths if protected else (paths,)
        embedding = Embedding({"s1": "s1", "s2": "s2"}, ((first,),), tuple(backups))
        assert violation(ledger, request, embedding) is None, seed
        assert carried(embedding) == least_carried(ledger, request), seed
        assert all(len(first.links) <= len(backup.links) for backup in backups)
        found += 1
    assert found > 20 and missing > 10


def test_a_disjoint_pair_is_found_where_the_shortest_path_would_block_both():
    hops = ["sa", "ab", "bt", "sc", "cd", "db", "ae", "ef", "ft"]
    ledger = Ledger(network(dict.fromkeys("sabcdeft", 0), [(*hop, 1) for hop in hops]))
    assert "".join(find_path(ledger, "s", "t", 1).nodes) == "sabt"
    assert {"".join(path.nodes) for path in find_disjoint_paths(ledger, "s", "t", 1)} == {"saeft", "scdbt"}


def test_a_closed_link_carries_not_even_nothing():
    ledger = Ledger(network(dict.fromkeys("ab", 0), [("a", "b", 1)]))
    ledger.close_link("l0")
    assert find_path(ledger, "a", "b", 0) is None
