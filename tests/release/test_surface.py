"""Programs written against a release keep working."""

import pytest

from tests.release.frozen import RELEASES, frozen
from tests.release.surface import breaks, surface

POSITIONAL, KEYWORD = "POSITIONAL_OR_KEYWORD", "KEYWORD_ONLY"


@pytest.mark.parametrize("release", RELEASES, ids=lambda folder: folder.name)
def test_nothing_released_is_gone(release):
    assert breaks(frozen(release, "surface"), surface()) == []


def test_the_first_release_is_frozen():
    assert "1a63ab7" in [folder.name for folder in RELEASES]


@pytest.mark.parametrize(
    ("released", "present", "fault"),
    [
        ({"ryu-vne list --json": "optional"}, {}, "is gone"),
        ({"ryu_vne:nonesuch": "a name"}, {}, "is gone"),
        ({"GET / 200 id": "always"}, {"GET / 200 id": "sometimes"}, "was always"),
        ({"ryu-vne list": "command"}, {"ryu-vne list": "command", "ryu-vne list --all": "required"}, "is new"),
        ({"f": [["a", KEYWORD, None]]}, {"f": []}, "a is gone"),
        ({"f": [["a", POSITIONAL, None]]}, {"f": [["b", POSITIONAL, "1"], ["a", POSITIONAL, "1"]]}, "a has moved"),
        ({"f": [["a", KEYWORD, "1"]]}, {"f": [["a", KEYWORD, "2"]]}, "another default"),
        ({"f": []}, {"f": [["a", KEYWORD, None]]}, "a is new, and required"),
    ],
)
def test_each_kind_of_break_is_noticed(released, present, fault):
    [found] = breaks(released, present)
    assert fault in found


def test_additions_are_allowed():
    released = {"f": [["a", POSITIONAL, None]]}
    present = {"f": [["a", POSITIONAL, "0"], ["b", KEYWORD, "1"]], "g": "command", "g argument-1": "required"}
    assert breaks(released, present) == []
