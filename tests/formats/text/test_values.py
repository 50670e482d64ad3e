from decimal import Decimal

import pytest

from ryu_vne.formats import read_bandwidth, spreadsheet_safe
from ryu_vne.model import InputError


@pytest.mark.parametrize(
    "typed",
    [
        *(
            1000,
            1000.0,
            "1000",
            " 1e3 ",
            "+1000",
            "1 000",
            "1\u202f000",
            "1'000",
            "1_000",
            "1,000.0",
            "1.000,0",
            "１０００",
        ),
        *("1G", "1g", "1 Gb/s", "1Gbps", "1 GBit/s", "1 gigabit per second", "1GbE", "1,0G", "0.001T"),
        *("1000M", "1000mbps", "1000 Mbit", "1000000 kbit/s", "1,000,000 Kbps", "1000000000 bps", "1e9 bit/s"),
    ],
)
def test_spellings_of_a_gigabit(typed):
    assert read_bandwidth(typed) == 1000


def test_decimals_are_exact():
    assert [read_bandwidth(typed) for typed in (0.07, "0,125", "1.500")] == [Decimal("0.07"), 0.125, 1.5]


@pytest.mark.parametrize(
    ("typed", "cause"),
    [
        *((typed, "reads as bytes") for typed in ("1 MB/s", "1GB", "1MBps", "1 MBPS", "1 Mbyte/s")),
        *((typed, "unknown unit") for typed in ("1 Mibit/s", "1 furlong", "1%")),
        *((typed, "not a finite") for typed in (float("nan"), float("inf"), "-.inf", Decimal("NaN"))),
        *((typed, "not a number") for typed in ("fast", "1.2.3", "1 0", "0x10", "2x10G", "1-2", "1e9999")),
        *((typed, "limit") for typed in (10**9 + 1, "1e999", "1001T")),
        ("1,500", "ambiguous"),
        ("-1G", "negative"),
        (True, "expected a number"),
        pytest.param(10**5000, "too long", id="huge"),
    ],
)
def test_bandwidth_that_is_refused(typed, cause):
    with pytest.raises(InputError, match=cause):
        read_bandwidth(typed)


@pytest.mark.parametrize(
    "typed", ["16", "'16'", "0x10", "0X10", "0000000000000010", "00:00:00:00:00:00:00:10", "00:00:00:00:00:10", "00:10"]
)
def test_spellings_of_a_dpid(load, typed):
    assert load("n.yaml", f"nodes:\n- id: a\n  dpid: {typed}").nodes[0].dpid == 16


@pytest.mark.parametrize(
    ("typed", "cause"),
    [
        *((typed, "decimal or hexadecimal") for typed in ("010", "1e3", "'1000000000000010'")),
        *((typed, "not a datapath id") for typed in ("-1", "1.5", "s1", "0x0", "00:00")),
        ("0x10000000000000000", "64 bits"),
    ],
)
def test_a_dpid_that_is_refused(load, typed, cause):
    with pytest.raises(InputError, match=cause):
        load("n.yaml", f"nodes:\n- id: a\n  dpid: {typed}")


@pytest.mark.parametrize("typed", ["NO", "on", "010", "1e3", "1.10", "0x1f", "null", "~", "1:30", "2024-01-02", "true"])
def test_yaml_ids_stay_as_typed(load, typed):
    assert load("n.yaml", f"nodes:\n- id: {typed}").nodes[0].id == typed


@pytest.mark.parametrize("text", ["=1+1", "+1", "-1", "@x", "\t=1", " =1"])
def test_a_formula_is_made_text(text):
    assert spreadsheet_safe(text) == f"'{text}"


def test_other_cells_are_left_alone():
    assert [spreadsheet_safe(text) for text in ("", "a=b", "r1")] == ["", "a=b", "r1"]
