import gzip
import json
import re

import pytest

from solver.errors import InputError
from tests.support.real_networks import (
    CROSS,
    crossroads_ways,
    osm_text,
    overpass_json,
    restriction,
)

PLAIN = osm_text(CROSS, crossroads_ways(), [restriction("no_left_turn", 1, 1, 4)])
SIGNALLED = osm_text(CROSS | {1: (0, 0, {"highway": "traffic_signals"})}, crossroads_ways())


def with_shapes(text, keep_ids=True):
    """As `out geom` answers: positions in the ways and members, and no nodes."""
    places = dict(re.findall(r'<node id="(\d+)" ([^>]*)>', text))
    text = re.sub("<node.*\n", "", text)
    text = re.sub(
        r'<nd (ref="(\d+)")/>', lambda m: f"<nd {m[1] * keep_ids} {places[m[2]]}/>", text
    ).replace("<nd ", '<bounds minlat="0" minlon="0" maxlat="1" maxlon="1"/><nd ', 1)
    return re.sub('(<member type="way"[^>]*)/>', r'\1>\n<nd lat="0" lon="0"/>\n</member>', text)


@pytest.mark.parametrize(
    "written",
    [
        lambda text: re.sub("(<(way|relation) [^>]*>)", r'\1<center lat="0" lon="0"/>', text),
        lambda text: text.replace('0.6">', '0.6"><note>ODbL</note><meta osm_base="2026"/>'),
        lambda text: text.replace('<osm version="0.6">', "<osm>"),
        with_shapes,
        overpass_json,
        lambda text: overpass_json(text, geom=True),
        lambda text: overpass_json(text).encode("utf-16"),
        lambda text: gzip.compress(b"\xef\xbb\xbf\n" + overpass_json(text).encode()),
    ],
)
def test_every_form_of_answer_gives_the_same(import_text, written):
    scenario, plain = import_text(written(PLAIN)), import_text(PLAIN)
    assert (scenario.nodes, scenario.roads) == (plain.nodes, plain.roads)


def test_ways_without_node_ids_join_where_they_touch(import_text):
    text = osm_text(CROSS, crossroads_ways(), corner=(1, 0))
    answer = json.loads(overpass_json(text, geom=True))
    for element in answer["elements"]:
        del element["nodes"]
    for written in (json.dumps(answer), with_shapes(text, keep_ids=False)):
        scenario = import_text(written)
        assert scenario.roads == import_text(text).roads
        assert "lists no nodes" in scenario.description


def test_a_node_listed_again_without_its_tags_keeps_them(import_text):
    answer = json.loads(overpass_json(SIGNALLED))
    answer["elements"].append({"type": "node", "id": 1, "lat": 0, "lon": 0})
    assert any(node.signal for node in import_text(json.dumps(answer)).nodes)


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (overpass_json(PLAIN)[:-30], "damaged or cut short at line"),
        ('{"type": "FeatureCollection", "features": []}', "GeoJSON"),
        ('{"elements": [{"type": "node", "id": 1, "lat": "x", "lon": 0}]}', "Element 1 is not"),
        ('{"elements": [], "remark": "runtime error: Query timed out"}', "cut this answer short"),
        (PLAIN.replace("</osm>", "<remark>runtime error: timed out</remark></osm>"), "timed out"),
        (re.sub("<node.*\n", "", PLAIN), "no nodes with a position.*out geom"),
        ('{"elements":' + "[" * 100_000, "nesting"),
    ],
    ids=range(7),
)
def test_unusable_answers(import_text, content, message):
    with pytest.raises(InputError, match=f"town.osm: .*{message}"):
        import_text(content)
