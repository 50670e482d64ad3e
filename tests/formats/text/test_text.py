import json
import unicodedata

import pytest

from ryu_vne.formats import dump_substrate
from ryu_vne.model import InputError
from tests.support import samples

FILES = {
    "n.yaml": samples.SUBSTRATE_YAML,
    "n.json": json.dumps({"nodes": [{"id": "Zürich"}]}, indent=1, ensure_ascii=False),
    "n.gml": samples.ZOO_GML,
    "n.graphml": samples.ZOO_GRAPHML,
    "n.csv": samples.LINKS_CSV,
    "n.txt": samples.VINEYARD_SUBSTRATE,
}
SAVINGS = {
    "byte-order mark": lambda text: text.encode("utf-8-sig"),
    "utf-16": lambda text: text.encode("utf-16"),
    "utf-16 with no mark": lambda text: text.encode("utf-16-be"),
    "utf-32": lambda text: text.encode("utf-32"),
    "windows": lambda text: text.replace("\n", "\r\n").encode("cp1252"),
    "old mac": lambda text: text.replace("\n", "\r"),
    "decomposed accents": lambda text: unicodedata.normalize("NFD", text),
    "no-break spaces": lambda text: text.replace(" ", "\xa0"),
    "blank lines": lambda text: "\n" + text.replace("\n", "\n\n"),
}


@pytest.mark.parametrize("name", FILES)
@pytest.mark.parametrize("saving", SAVINGS)
def test_however_it_was_saved(load, name, saving):
    assert dump_substrate(load(name, SAVINGS[saving](FILES[name]))) == dump_substrate(load(name, FILES[name]))


@pytest.mark.parametrize("name", FILES)
def test_the_content_tells_the_format_when_the_name_does_not(load, name):
    assert dump_substrate(load("download", FILES[name])) == dump_substrate(load(name.upper(), FILES[name]))


def test_a_guessed_code_page_is_said(load, notes):
    load("n.csv", samples.LINKS_CSV.encode("cp1252"))
    assert "line 2 is not UTF-8, so it was read as Windows-1252" in notes[0]


@pytest.mark.parametrize(("name", "encoding"), [("Москва", "cp1251"), ("Łódź", "cp1250"), ("北京", "gbk")])
def test_another_code_page_must_be_named(load, name, encoding):
    data = f"source,target\n{name},b\n".encode(encoding)
    with pytest.raises(InputError, match=r"line 2: not UTF-8.*--encoding"):
        load("n.csv", data)
    assert load("n.csv", data, encoding=encoding).nodes[0].id == name


def test_xml_declares_its_code_page(load):
    text = samples.ZOO_GRAPHML.replace("utf-8", "windows-1251").replace("Genève", "Москва")
    assert load("n.graphml", text.encode("cp1251")).nodes[0].id == "Москва"


@pytest.mark.parametrize(
    ("data", "cause"),
    [
        (samples.LINKS_CSV.encode() + b"a,\xe9,1\n", "line 4: not UTF-8"),
        (b"PK\x03\x04...", "save the sheet as CSV"),
        (b"source,target\na,b\0", "line 2: a NUL byte"),
        (b"\xef\xbb\xbf \n", "empty"),
        (samples.LINKS_CSV.encode("utf-16")[:-1], "not valid utf-16"),
    ],
)
def test_bytes_that_are_not_text(load, data, cause):
    with pytest.raises(InputError, match=cause):
        load("n.csv", data)
