"""How soon a file that is just past each limit is refused: `python -m benchmarks.refusals`.

The files are street grids, made here in a temporary folder. The seconds are the processor's, and
leave out Python's start.
"""

import argparse
import bz2
import gzip
import json
import tempfile
import time
from collections.abc import Callable, Iterator
from pathlib import Path

import osmium

import gsomviewer
from benchmarks.report import report
from gsomviewer.formats.network_import import import_network
from gsomviewer.formats.networks import limits

Maker = Callable[[Path], object]


def blocks(side: int) -> Iterator[tuple[int, int]]:
    """The two nodes of each block's length of street, in a square grid."""
    for node in range(side * side):
        if node % side:
            yield node, node + 1
        if node >= side:
            yield node + 1 - side, node + 1


def places(side: int, count: int = 0) -> Iterator[tuple[int, float, float]]:
    for node in range(count or side * side):
        yield node + 1, 10 + node % side / 1000, 50 + node // side % 1000 / 1000


def osm(side: int, nodes: int = 0, highway: str = "residential") -> bytes:
    lines = [f'<node id="{id}" lat="{y:.3f}" lon="{x:.3f}"/>' for id, x, y in places(side, nodes)]
    lines += [
        f'<way id="{id}"><nd ref="{a}"/><nd ref="{b}"/><tag k="highway" v="{highway}"/></way>'
        for id, (a, b) in enumerate(blocks(side), start=1)
    ]
    return "\n".join(['<osm version="0.6">', *lines, "</osm>"]).encode()


def bare_nodes(path: Path) -> None:
    nodes = b'<node id="1" lat="1" lon="1"/>\n' * (limits.MAX_OSM_OBJECTS + 1)
    path.write_bytes(b'<osm version="0.6">' + nodes + b"</osm>")


def pbf(path: Path, xml: bytes) -> None:
    with osmium.SimpleWriter(osmium.io.File(str(path), "pbf")) as writer:
        osmium.apply(osmium.io.Reader(osmium.io.FileBuffer(xml, "osm")), writer)


def packed(pack: Callable[[bytes], bytes]) -> Maker:
    """Packed pieces that follow each other unpack as one."""
    piece = osm(100)
    return lambda path: path.write_bytes(pack(piece) * (limits.MAX_XML_BYTES // len(piece) + 5))


def overpass(path: Path) -> None:
    elements = [{"type": "node", "id": id, "lon": x, "lat": y} for id, x, y in places(200)]
    ways = [
        {"type": "way", "id": id, "nodes": ends, "tags": {"highway": "residential"}}
        for id, ends in enumerate(blocks(200), start=1)
    ]
    path.write_text(json.dumps({"elements": [*elements, *ways]}, indent=2))


def gmns(side: int) -> Maker:
    def write(path: Path) -> None:
        path.mkdir()
        nodes = "".join(f"{id},{x},{y}\n" for id, x, y in places(side))
        (path / "node.csv").write_text(f"node_id,x_coord,y_coord\n{nodes}")
        links = "".join(f"{a}_{b},{a},{b},1\n{b}_{a},{b},{a},1\n" for a, b in blocks(side))
        (path / "link.csv").write_text(f"link_id,from_node_id,to_node_id,lanes\n{links}")

    return write


def sumo(side: int) -> Maker:
    lane = '<lane id="{0}_{1}_0" index="0" disallow="tram" speed="13.89" length="100"/>'
    edge = f'<edge id="{{0}}_{{1}}" from="{{0}}" to="{{1}}">\n{lane}\n</edge>\n'
    edges = "".join(edge.format(a, b) + edge.format(b, a) for a, b in blocks(side))
    return lambda path: path.write_text(f'<net version="1.20">\n{edges}</net>')


def utdf(nodes: int, lines_each: int) -> Maker:
    text = "[Nodes]\nINTID,TYPE,X,Y\n" + "".join(
        f"{id},0,{x},{y}\n" for id, x, y in places(70, nodes)
    )
    rows = "".join(f"R{n},{id},1,2,3,4\n" for id in range(1, nodes) for n in range(lines_each))
    return lambda path: path.write_text(f"{text}[Links]\nRECORDNAME,INTID,NB,SB,EB,WB\n{rows}")


def cases() -> Iterator[tuple[str, Maker]]:
    yield "OpenStreetMap XML, objects", bare_nodes
    yield "OpenStreetMap XML, ways", lambda path: path.write_bytes(osm(225, highway="service"))
    yield "OpenStreetMap XML, roads", lambda path: path.write_bytes(osm(88))
    yield "OpenStreetMap XML of 190 MB, roads", lambda p: p.write_bytes(osm(88, nodes=4_000_000))
    yield "gzip, size", packed(gzip.compress)
    yield "bzip2, size", packed(bz2.compress)
    yield "PBF, objects", lambda path: pbf(path, osm(10, nodes=limits.MAX_OSM_OBJECTS + 50_000))
    yield "PBF, ways", lambda path: pbf(path, osm(225, highway="service"))
    yield "PBF, roads", lambda path: pbf(path, osm(200))
    yield "Overpass JSON, roads", overpass
    yield "SUMO, roads", sumo(150)
    yield "SUMO, links", sumo(160)
    yield "GMNS, roads", gmns(88)
    yield "GMNS, links", gmns(160)
    yield "GMNS, links in nearly a million rows", gmns(490)
    yield "UTDF, nodes", utdf(limits.MAX_UTDF_NODES + 1, 70)
    yield "UTDF, lines", utdf(limits.MAX_UTDF_NODES, 81)
    yield "scenario, dots in a key", lambda path: path.write_text("a" + ".a" * 4_000_000 + " = 1")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("only", nargs="?", default="", help="a word of the cases to run")
    only = parser.parse_args().only
    print("Refusing a file past a limit")
    for name, make in cases():
        if only not in name:
            continue
        with tempfile.TemporaryDirectory() as folder:
            make(path := Path(folder, "network"))
            read = gsomviewer.load if name.startswith("scenario") else import_network
            start = time.process_time()
            try:
                read(path)
            except gsomviewer.InputError as error:
                if "limit" not in str(error):
                    raise
                report(name, time.process_time() - start, "s", most=2)
            else:
                print(f"  {name}: NOT REFUSED")


if __name__ == "__main__":
    main()
