import gzip
import random
import sys

import osmium
import pytest

from gsomviewer.formats.network_import import import_network, read_graph
from solver.errors import InputError
from tests.support.real_networks import (
    CROSS,
    SUMO_NET,
    crossroads_ways,
    osm_text,
    overpass_json,
    way,
    write_gmns,
)
from tests.support.utdf import utdf_text

OSM = osm_text(CROSS, crossroads_ways())
BUSWAY_OPEN = SUMO_NET.replace(' allow="bus"', "")


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("", "is empty"),
        (" \n", "is empty"),
        (OSM[:-30], "damaged or cut short.*line 11"),
        (SUMO_NET[:-30], r"line \d+: the file is damaged or cut short"),
        (gzip.compress(OSM.encode(), mtime=0)[:-30], "damaged or cut short"),
        (osm_text(CROSS, []), "no roads for cars"),
        (osm_text(CROSS, [way(1, 2, highway="footway")]), "no roads for cars.*Paths"),
        (osm_text({}, [way(1, 2)]), "no roads for cars"),
        ('<net version="1.20"/>', "no roads for cars"),
        ("<routes/>", "of the kind <routes>, which is not a network"),
        ("format = 1\n", "not a network.*OpenStreetMap.*SUMO.*GMNS"),
        (b"\x89PNG\r\n\x1a\n" + bytes(range(256)), "not a network"),
        (b"PK\x03\x04", "zip archive. Unpack it"),
    ],
    ids=lambda value: str(value)[:20].encode("ascii", "replace").hex(),
)
def test_unusable_files(import_text, content, message):
    with pytest.raises(InputError, match=f"town.osm.*{message}"):
        import_text(content)


def test_a_truncated_pbf(import_text, tmp_path):
    import_text(OSM)
    with osmium.SimpleWriter(tmp_path / "whole.pbf") as writer:
        for item in osmium.FileProcessor(tmp_path / "town.osm"):
            writer.add(item)
    with pytest.raises(InputError, match="damaged or cut short"):
        import_text((tmp_path / "whole.pbf").read_bytes()[:-20])


def test_a_missing_file(tmp_path):
    with pytest.raises(InputError, match=r"Cannot read .*nowhere\.osm"):
        import_network(tmp_path / "nowhere.osm")


@pytest.mark.parametrize("encoding", ["utf-8", "utf-16"])
@pytest.mark.parametrize("network", [OSM, SUMO_NET], ids=["osm", "sumo"])
@pytest.mark.parametrize("definition", ['"expanded"', 'SYSTEM "{}"'])
def test_entities_are_never_expanded_or_fetched(
    import_text, tmp_path, network, definition, encoding
):
    (local := tmp_path / "note.txt").write_text("private words")
    doctype = f"<!DOCTYPE root [<!ENTITY e {definition.format(local.as_uri())}>]>\n"
    body = network.partition("\n")[2].replace(">\n", ">&e;\n", 1)
    with pytest.raises(InputError, match="DOCTYPE") as refusal:
        import_text((doctype + body).encode(encoding))
    assert "private words" not in str(refusal.value)


@pytest.mark.parametrize(
    ("start", "size", "limit"), [(b"<osm>", 200, "200 MB"), (b"\0\0\0\r\n\tOSMHeader", 25, "25 MB")]
)
def test_an_oversized_file_is_refused_unread(tmp_path, start, size, limit):
    with (path := tmp_path / "country").open("wb") as file:
        file.write(start)
        file.truncate(size * 1_000_000 + 1)
    with pytest.raises(InputError, match=f"limit of {limit}"):
        import_network(path, lambda share, doing: pytest.fail("began to read"))


def test_the_limit_holds_for_what_a_file_unpacks_to(import_text, monkeypatch):
    monkeypatch.setattr("gsomviewer.formats.networks.source.MAX_XML_BYTES", 2_000_000)
    with pytest.raises(InputError, match="limit of 2 MB"):
        import_text(gzip.compress(b" " * 5_000_000))


@pytest.mark.parametrize("limit", ["networks.graph.MAX_LINKS", "networks.cleanup.MAX_ROADS"])
def test_too_many_roads(import_text, monkeypatch, limit):
    monkeypatch.setattr(f"gsomviewer.formats.{limit}", 7)
    with pytest.raises(InputError, match=r"past the limit of 7 .*smaller area"):
        import_text(OSM)


@pytest.mark.parametrize(
    ("module", "text", "slow_step"),
    [("osm.ways", OSM, "Cutting ways at junctions"), ("sumo.net", BUSWAY_OPEN, "Reading edges")],
    ids=["osm", "sumo"],
)
def test_links_are_counted_before_they_are_made(tmp_path, monkeypatch, module, text, slow_step):
    (path := tmp_path / "town").write_text(text)
    count, steps = len(read_graph(path).links), []
    monkeypatch.setattr(f"gsomviewer.formats.{module}.MAX_LINKS", count)
    read_graph(path, lambda share, doing: steps.append(doing))
    assert slow_step in steps

    steps.clear()
    monkeypatch.setattr(f"gsomviewer.formats.{module}.MAX_LINKS", count - 1)
    with pytest.raises(InputError, match=f"town: .*past the limit of {count - 1} links"):
        read_graph(path, lambda share, doing: steps.append(doing))
    assert slow_step not in steps


def test_a_crowded_node_is_refused_with_the_name_of_its_file(import_text, monkeypatch):
    monkeypatch.setattr("gsomviewer.formats.networks.graph._MAX_LINKS_AT_A_PLACE", 3)
    with pytest.raises(InputError, match=r"town\.osm: .*3 links at one node"):
        import_text(OSM)


def test_a_missing_extra_says_how_to_get_it(import_text, monkeypatch):
    monkeypatch.setitem(sys.modules, "osmium", None)
    with pytest.raises(InputError, match=r'pip install ".\[maps\]"'):
        import_text(OSM)


def test_progress_rises_and_can_cancel_at_any_point(tmp_path):
    (tmp_path / "a.osm").write_text(OSM)
    (tmp_path / "a.net.xml").write_text(SUMO_NET)
    for path in (tmp_path / "a.osm", tmp_path / "a.net.xml", write_gmns(tmp_path / "a")):
        shares = []
        import_network(path, lambda share, doing, shares=shares: shares.append(share))
        known = [share for share in shares if share is not None]
        assert known == sorted(known)
        assert 0 <= known[0] < known[-1] <= 1
        for allowed in range(len(shares)):
            calls = iter(range(allowed))
            with pytest.raises(Cancelled):
                import_network(path, lambda share, doing, calls=calls: cancel_after(calls))


class Cancelled(Exception):
    pass


def cancel_after(calls):
    if next(calls, None) is None:
        raise Cancelled


@pytest.mark.parametrize(
    ("modules", "write", "roads"),
    [
        (["osm.extract"], lambda path: path.write_text(OSM), 8),
        (["osm.extract"], lambda path: path.write_text(overpass_json(OSM)), 8),
        (["networks.limits", "sumo.net"], lambda path: path.write_text(SUMO_NET), 4),
        (["networks.limits"], write_gmns, 4),
        (["utdf.nodes_and_links"], lambda path: path.write_text(utdf_text()), 8),
    ],
    ids=["osm", "overpass", "sumo", "gmns", "utdf"],
)
def test_roads_are_counted_before_the_clean_up(tmp_path, monkeypatch, modules, write, roads):
    write(path := tmp_path / "town")
    for module in modules:
        monkeypatch.setattr(f"gsomviewer.formats.{module}.MAX_ROADS", roads)
    read_graph(path)
    for module in modules:
        monkeypatch.setattr(f"gsomviewer.formats.{module}.MAX_ROADS", roads - 1)
    with pytest.raises(InputError, match=f"past the limit of {roads - 1} roads"):
        read_graph(path)


@pytest.mark.parametrize(
    ("limit", "value", "text", "message"),
    [
        ("osm.xml_and_pbf.MAX_OSM_OBJECTS", 8, OSM, "8 map objects"),
        ("osm.xml_and_pbf.MAX_LINKS", 3, OSM, "3 ways"),
        ("networks.source.MAX_JSON_BYTES", 100, overpass_json(OSM), "0.0001 MB"),
    ],
    ids=["objects", "ways", "json"],
)
def test_sizes_are_checked_before_parsing(import_text, monkeypatch, limit, value, text, message):
    monkeypatch.setattr(f"gsomviewer.formats.{limit}", value)
    with pytest.raises(InputError, match=f"limit of {message}"):
        import_text(text[:-5])


def test_a_packed_file_is_refused_on_what_its_start_foretells(tmp_path, monkeypatch):
    monkeypatch.setattr("gsomviewer.formats.networks.source.MAX_XML_BYTES", 50_000_000)
    piece = gzip.compress(random.Random(0).randbytes(5000).hex().encode() * 100)
    (path := tmp_path / "country.gz").write_bytes(piece * 60)
    chunks = []
    with pytest.raises(InputError, match="limit of 50 MB"):
        import_network(path, lambda share, doing: chunks.append(doing))
    assert len(chunks) < 15
