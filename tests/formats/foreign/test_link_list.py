import pytest

from ryu_vne.formats import load_request
from ryu_vne.model import InputError, VirtualLink


def links_of(substrate):
    return [(link.source, link.target, link.bandwidth / 1000) for link in substrate.links]


@pytest.mark.parametrize(
    "text",
    [
        "source,target,bandwidth\na,010,1000\n010,c,2.5",
        "Our links, May\n\n Source , TARGET ,Bandwidth,\n,,,\na, 010 ,1000,\n\n010,c,2.5,\n",
        "sep=;\nsource;target;bandwidth\na;010;1000\n010;c;2,5",
        "source;target;bandwidth\na;010;1.000\n010;c;2,5",
        'source,target,bandwidth\na,010,"1,000"\n010,c,2.5',
        '"from"\t"to"\t"capacity"\n"a"\t"010"\t"1 Gb/s"\n"010"\t"c"\t"2500k"',
        "Bandwidth (Gbit/s),target,source,notes\n1,010,a,new\n2.5M,c,010,",
        "src,dst,bw_kbps\na,010,1000000\n010,c,2500",
        "source,target,bandwidth,unit\na,010,1,Gbps\n010,c,2.5,Mbps",
        "# exported\nsource,target,bandwidth\na,010,1000\nsource,target,bandwidth\n010,c,2.5",
        "a;010;1000\n010;c;2,5",
        "Source,Destination,Gbit/s\na,010,1\n010,c,0.0025",
        "from,to,Link speed [kbps]\na,010,1000000\n010,c,2500",
        "from,to,bandwidth,Gbps\na,010,1000,1\n010,c,2.5,0",
    ],
)
def test_the_same_sheet_typed_many_ways(load, text):
    assert links_of(load("links.csv", text)) == [("a", "010", 1000), ("010", "c", 2.5)]


@pytest.mark.parametrize("row", ['a,b,"1,000"', "a\tb\t1,000", "a;b;1.000"])
def test_thousands_beside_whole_numbers(load, notes, row):
    text = "source,target,bandwidth\nb,c,100\n".replace(",", row[1]) + row
    assert links_of(load("links.csv", text)) == [("b", "c", 100), ("a", "b", 1000)]
    assert "as 1000" in notes[0]


def test_further_columns(load, notes):
    link = load("links.csv", "id,source,target,Latency (us),source port,Owner\nL1,a,b,1500,3,me").links[0]
    assert (link.id, link.delay, link.source_port, link.bandwidth_assumed) == ("L1", 1.5, 3, True)
    assert notes[0] == "passed over 1 column: 'Owner'"


def test_a_link_listed_from_both_ends_is_one(load, notes):
    assert links_of(load("links.csv", "source,target,bw\na,b,5\nb,c,1\nb,a,5\nc,b,1")) == [("a", "b", 5), ("b", "c", 1)]
    assert "both directions" in notes[0]


def test_other_repeats_are_parallel_links(load, notes):
    assert len(load("links.csv", "source,target,bw\na,b,5\nb,a,5\nb,c,1").links) == 3
    assert "as parallel links" in notes[0]


def test_a_sheet_as_a_request(write):
    request = load_request(write("blue.csv", "source,target,bandwidth,max delay\nweb,db,20,5ms"))
    assert (request.name, request.links) == ("blue", (VirtualLink("web", "db", 20_000, 5),))


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("source,target,bandwidth\na,b,2,5", "line 2: 4 cells under 3 headings"),
        ("source;target;bandwidth\na;b;1.500", "line 2: bandwidth: '1.500' is ambiguous"),
        ("source;target;bandwidth\na;b;1,500", "line 2: bandwidth: '1,500' is ambiguous"),
        ("source,target,bandwidth\n\na,b,n/a", "line 3: .*'n/a' is not a number"),
        ("source,target,bandwidth (MB/s)\na,b,1", "line 1: .*reads as bytes"),
        ("source,target,bandwith\na,b,1", "did you mean 'bandwidth'"),
        ("source,target,bandwidth,capacity\na,b,1,2", "a second column for bandwidth"),
        ("source,target,bandwidth\na,b,1\nTotal,,1", "line 3: target: it is empty"),
        ("source,target\nOslo,b\noslo,c", "line 3: .*differ only in case"),
        ('source,target,note\na,b,"5 inch\nb,c,', "line 2: a quote is never closed"),
        ("a,b,1\nsource,target,bandwidth\nb,c,1", "line 1: a link above the headings"),
        ("source,target,bandwidth", "no links"),
        ("here,there,when\na,b,1", "headings source and target"),
    ],
)
def test_a_bad_sheet(load, text, cause):
    with pytest.raises(InputError, match=cause):
        load("links.csv", text)
