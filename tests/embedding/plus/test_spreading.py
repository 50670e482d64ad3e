from collections import Counter

import ryu_vne
from tests.support.labs import fat_tree, pair


def test_long_paths_take_every_core_of_a_fat_tree_in_turn():
    substrate = ryu_vne.load_substrate(fat_tree(8))
    ledger, cores = ryu_vne.Ledger(substrate), Counter()
    request = ryu_vne.load_request(pair("blue", "e0_0", "e3_1"))
    for _ in range(32):
        embedding = ryu_vne.embed(substrate, request, ledger=ledger).embedding
        ledger.reserve(embedding.usage(request))
        [[path]] = embedding.paths
        assert len(path.links) == 4
        cores[path.nodes[2]] += 1
    assert cores == {f"c{number}": 2 for number in range(16)}
