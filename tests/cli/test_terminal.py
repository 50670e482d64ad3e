"""Tables on a terminal."""

import os
import pty
import sys

import pytest

from ryu_vne.cli.terminal import natural_order, table


@pytest.fixture
def draw(monkeypatch):
    """Draws a table for a terminal of 30 columns."""
    monkeypatch.setenv("COLUMNS", "30")
    monkeypatch.setenv("TERM", "xterm")
    monkeypatch.delenv("NO_COLOR", raising=False)
    ours, theirs = pty.openpty()
    with open(theirs, "w") as screen:

        def draw(*rows):
            with monkeypatch.context() as drawing:
                drawing.setattr(sys, "stdout", screen)
                return table(["NAME", "STATE", ">FREE"], rows).splitlines()

        yield draw
    os.close(ours)


def test_wide_characters_line_up_and_a_long_name_takes_a_line_of_its_own(draw):
    assert draw(["网络一", "up", 1.5], ["a-name-too-long-to-share-a-line", "up", None]) == [
        "NAME    STATE  FREE",
        "网络一  up      1.5",
        "a-name-too-long-to-share-a-line",
        "        up        -",
    ]


def test_only_a_state_is_coloured_and_only_where_colour_is_wanted(draw, monkeypatch):
    assert draw(["down", "down", 0], ["\x1b[2J", "up", 0])[1:] == [
        "down     \x1b[31mdown\x1b[0m      0",
        r"\x1b[2J  up        0",
    ]
    monkeypatch.setenv("NO_COLOR", "1")
    assert draw(["s1", "down", 0])[1] == "s1    down      0"


def test_numbers_in_names_sort_by_value():
    assert sorted(["s10-s2", "s2-s10", "s2-s3", "core"], key=natural_order) == ["core", "s2-s3", "s2-s10", "s10-s2"]
