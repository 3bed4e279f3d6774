import random

import pytest

from gsomviewer.formats.network_import import import_network
from solver.errors import InputError
from solver.network.movements import Movement
from solver.signals.lights import Light, lights_at, shown_spans
from tests.support.real_networks import assert_flows_for_an_hour, assert_sound
from tests.support.utdf import MOVEMENTS, utdf_text

NO_CLOCK = {"Start": None, "End": None}


@pytest.fixture
def import_utdf(import_text):
    return lambda **changes: import_text(utdf_text(**changes), "town.csv")


def groups(scenario, road):
    return [(set(g.to), g.lanes, g.length_m) for g in scenario.network.roads[road].lane_groups]


def seconds(scenario, column, light=Light.GREEN):
    """The whole seconds of the common clock's first cycle in which a movement shows a light."""
    network, movement = scenario.network, Movement(*MOVEMENTS[column])
    node = network.nodes["1"]
    times = range(round(node.signal.cycle_s))
    return {t for t in times if lights_at(network, node, t + 0.5)[movement] is light}


def test_volumes_are_saved_as_counts(import_utdf):
    scenario = import_utdf()
    (survey,) = scenario.counts
    eastbound = [(count.onto, count.veh_h) for count in survey.flows if count.road == "2_1"]
    assert eastbound == [("1_5", (50,)), ("1_3", (400,)), ("1_4", (50,))]
    assert (survey.file, survey.times_s) == ("town.csv", ())
    assert [(each.kind, each.file, each.credit) for each in scenario.provenance] == [
        ("utdf", "town.csv", "")
    ]


def test_links_volumes_and_stages(import_utdf):
    scenario = import_utdf()
    network = scenario.network
    main, node = network.roads["2_1"], network.nodes["1"]
    assert (main.name, main.lanes, network.speed_kmh(main)) == ("Main St", 2, 64.4)
    assert sum(scenario.lengths_m) == pytest.approx(6000 * 0.3048, abs=0.5)
    assert [network.nodes[id].source.flow for id in "2345"] == [500, 600, 100, 100]
    assert node.turns["2_1"] == {"1_5": 0.1, "1_3": 0.8, "1_4": 0.1}
    stages = [(p.duration_s, p.amber_s, p.all_red_s, p.min_green_s) for p in node.signal.phases]
    assert stages == [(35, 4, 1, 15), (21, 4, 1, 8), (10, 3, 1, 5)]
    assert (node.signal.offset_s, node.signal.source_id) == (10, "1")
    assert "placeholder" not in scenario.description
    assert_flows_for_an_hour(scenario)


def test_metric_units_and_growth(import_utdf):
    scenario = import_utdf(metric=1, lanes={"Growth": {"EBT": 150}})
    assert scenario.network.speed_kmh(scenario.network.roads["2_1"]) == 40
    assert max(scenario.lengths_m) == 1000
    assert scenario.network.nodes["2"].source.flow == 700


LEFT, AHEAD, RIGHT = "1_5", "1_3", "1_4"


@pytest.mark.parametrize(
    ("lanes", "expected"),
    [
        ({}, [({LEFT}, 1, 61), ({AHEAD}, 1, None), ({AHEAD, RIGHT}, 1, None)]),
        (
            {"Lanes": {"EBL": 2, "EBR": 2}, "Shared": {"EBT": 0}, "Storage": {"EBR": 100}}
            | {"StLanes": {"EBL": 1, "EBR": 1}},
            [
                *[({LEFT}, 1, 61), ({LEFT}, 1, None), ({AHEAD}, 2, None)],
                *[({RIGHT}, 1, None), ({RIGHT}, 1, 30.5)],
            ],
        ),
        (
            {"Shared": {"EBT": 3}, "Storage": {"EBL": 1200}},
            [({LEFT}, 1, None), ({LEFT, AHEAD}, 1, None), ({AHEAD, RIGHT}, 1, None)],
        ),
        (
            {"Shared": {"EBT": 0}},  # a volume with no lane takes the nearest
            [({LEFT}, 1, 61), ({AHEAD}, 1, None), ({AHEAD, RIGHT}, 1, None)],
        ),
        ({"Shared": {"EBT": 0}, "Volume": {"EBR": 0}}, [({LEFT}, 1, 61), ({AHEAD}, 2, None)]),
    ],
)
def test_lanes_and_pockets(import_utdf, lanes, expected):
    assert groups(import_utdf(lanes=lanes), "2_1") == expected


def test_the_saturation_flow_gives_the_busiest_group_its_stated_capacity(import_utdf):
    scenario = import_utdf(lanes={"SatFlow": {"EBL": 1770, "EBT": 3470}})
    cars_a_vehicle = (400 + 50 * scenario.model.near_turn_factor) / 450
    flow = scenario.network.roads["2_1"].saturation_flow
    assert 2 * flow / cars_a_vehicle == pytest.approx(3470, abs=1)


def test_protected_permitted_and_shared_turns(import_utdf):
    scenario = import_utdf(lanes={"PermPhase1": {"WBL": 6, "SBL": "", "EBR": 2}})
    leading = {*range(76, 80), *range(6)}
    assert seconds(scenario, "EBL") == leading
    assert seconds(scenario, "EBL", Light.PERMITTED) == set()
    assert seconds(scenario, "WBL") == leading
    assert seconds(scenario, "WBL", Light.AMBER) >= {6, 7, 8}
    assert seconds(scenario, "WBL", Light.PERMITTED) == set(range(10, 45))
    assert seconds(scenario, "EBR") == seconds(scenario, "WBR") == set(range(10, 45))
    for column in ("NBL", "SBL"):
        assert seconds(scenario, column, Light.PERMITTED) == set(range(50, 71))


@pytest.mark.parametrize("lanes", [{"Allow RTOR": {"EBR": 1}}, {"Right Channeled": {"EBR": 1}}])
def test_a_right_turn_on_red_gives_way(import_utdf, lanes):
    scenario = import_utdf(lanes={"Allow RTOR": {"EBT": 1, "EBL": 1}} | lanes)
    assert seconds(scenario, "EBR", Light.PERMITTED) == {*range(45, 80), *range(10)}
    assert seconds(scenario, "EBT", Light.PERMITTED) == set()


@pytest.mark.parametrize("lanes", [{"Phase1": {"EBR": -1}}, {"Right Channeled": {"EBR": 2}}])
def test_a_free_right_turn_never_stops(import_utdf, lanes):
    assert len(seconds(import_utdf(lanes=lanes), "EBR")) == 80


def test_an_overlap_stays_green_between_its_phases(import_utdf):
    scenario = import_utdf(lanes={"Phase1": {"EBT": 1}, "Phase2": {"EBT": 2}})
    assert seconds(scenario, "EBT") == {*range(76, 80), *range(45)}


@pytest.mark.parametrize(
    ("reference", "start_s"), [(0, 10), (1, 10 - 35), (2, 10 - 40), (3, 10 + 4), (4, 10 - 24)]
)
def test_offsets_by_each_reference(import_utdf, reference, start_s):
    """Phase 6 turns green 4 s before phase 2, and they end together."""
    phases = NO_CLOCK | {"MaxGreen": {5: 6, 6: 39}}
    scenario = import_utdf(phases=phases, timeplan={"Referenced To": reference})
    assert seconds(scenario, "EBT") == {(start_s + t) % 80 for t in range(35)}
    assert seconds(scenario, "WBT") == {(start_s + t) % 80 for t in range(-4, 35)}


def test_rings_and_barriers_give_what_the_start_times_do(import_utdf):
    timed = import_utdf().network.nodes["1"].signal
    assert import_utdf(phases=NO_CLOCK).network.nodes["1"].signal == timed
    assert import_utdf(phases=NO_CLOCK | {"BRP": None}).network.nodes["1"].signal == timed


def test_start_times_overrule_an_earlier_offset_but_not_a_later_one(import_utdf, import_text):
    scenario = import_utdf(timeplan={"Offset": 30})
    assert scenario.network.nodes["1"].signal.offset_s == 10
    assert "Offsets that the phases' start times overrule: “1”" in scenario.description
    text = utdf_text() + "[Timeplans]\nRECORDNAME,INTID,DATA\nOffset,1,30\n"
    assert import_text(text, "town.csv").network.nodes["1"].signal.offset_s == 30


def test_a_controller_may_stand_at_another_node(import_text, import_utdf):
    head, mark, timing = utdf_text(timeplan={"Node 1": "@"}).partition("[Timeplans]")
    moved = "\n".join(line.replace(",1,", ",9,", 1) for line in timing.split("\n"))
    signal = import_text(head + mark + moved.replace("@", "1"), "t.csv").network.nodes["1"].signal
    assert signal == import_utdf().network.nodes["1"].signal.replace(source_id="9")


def test_every_light_of_random_dual_ring_plans_changes_when_the_controller_says(import_utdf):
    served = {"WBL": 1, "EBT": 2, "NBL": 3, "SBT": 4, "EBL": 5, "WBT": 6, "SBL": 7, "NBT": 8}
    lanes = {"Phase1": served, "PermPhase1": None, "Lanes": {"NBL": 1, "SBL": 1}}
    for seed in range(40):
        rng = random.Random(seed)
        barriers = [rng.randint(0, 400)]
        for _ in range(2):
            barriers.append(barriers[-1] + rng.randint(300, 600))
        cycle = barriers[-1] - barriers[0]
        starts, ends, ambers, reds = {}, {}, {}, {}  # in tenths of a second
        for index, pair in enumerate([(1, 2), (3, 4), (5, 6), (7, 8)]):
            begin, end = barriers[index % 2 :][:2]
            change = begin + rng.choice([120, 125, 150, rng.randint(100, 200)])
            for phase, span in zip(
                rng.sample(pair, 2), [(begin, change), (change, end)], strict=True
            ):
                starts[phase], ends[phase] = span
                ambers[phase], reds[phase] = rng.choice([30, 30, 43]), rng.choice([0, 10, 10, 21])
        columns = {"Start": starts, "End": ends, "Yellow": ambers, "AllRed": reds}
        phases = {k: {p: t % cycle / 10 for p, t in v.items()} for k, v in columns.items()}
        scenario = import_utdf(lanes=lanes, phases=phases, timeplan={"Cycle Length": cycle / 10})
        node = scenario.network.nodes["1"]
        assert node.signal.cycle_s == pytest.approx(cycle / 10)
        spans = shown_spans(scenario.network, node)
        for column, phase in served.items():
            shown = {
                tenth % cycle: span.light
                for span in spans[Movement(*MOVEMENTS[column])]
                for tenth in range(*(round(10 * (t + node.signal.offset_s)) for t in span[:2]))
            }
            red = ends[phase] - reds[phase]
            assert shown == {
                tenth % cycle: Light.GREEN if tenth < red - ambers[phase] else Light.AMBER
                for tenth in range(starts[phase], red)
            }, (seed, column)


@pytest.mark.parametrize(
    ("kind", "signs", "control", "minor"),
    [
        (3, {"EBT": 1, "WBT": 1, "NBT": 0}, "priority", {"2_1", "3_1"}),
        (3, dict.fromkeys(("NBT", "SBT", "EBT", "WBT"), 1), "all_way_stop", set()),
        (4, {}, "roundabout", {"2_1", "3_1", "4_1", "5_1"}),
    ],
)
def test_junctions_without_signals(import_utdf, kind, signs, control, minor):
    node = import_utdf(kind=kind, lanes={"SignControl": signs}).network.nodes["1"]
    assert (node.signal, node.control, set(node.minor)) == (None, control, minor)


def test_a_signal_with_no_timing_gets_the_default_plan(import_text):
    scenario = import_text(utdf_text().partition("[Timeplans]")[0], "town.csv")
    assert scenario.network.nodes["1"].signal
    assert "Signals with no plan" in scenario.description


def test_a_link_with_no_lanes_makes_a_street_one_way(import_text):
    scenario = import_text(utdf_text().replace("Lanes,5,1,", "Lanes,5,*0,"), "town.csv")
    assert "1_5" not in scenario.network.roads
    assert "onto a link that has no lanes: “1 EBL”, “1 NBT”, “1 WBR”" in scenario.description
    assert_sound(scenario)


def test_a_curve_bends_both_directions_alike(import_text):
    text = utdf_text().replace("Up ID,2,", "Curve Pt X,1,,,-300\nCurve Pt Y,1,,,200\nUp ID,2,")
    roads = import_text(text, "town.csv").network.roads
    assert roads["2_1"].via == roads["1_2"].via[::-1]
    # 4/9 of the control point's 200 ft, above a road that lies 500 ft from the map's edge.
    assert max(y for _, y in roads["2_1"].via) == pytest.approx((500 + 89) * 0.3048, abs=0.5)


def test_lost_time_and_what_is_left_out(import_utdf):
    adjust = dict.fromkeys(MOVEMENTS, -1.5) | {"EBL": 0}
    lanes = {"Lost Time Adjust": adjust, "Peds": {"NBR": 30}, "PHF": {"EBT": 0.9}}
    scenario = import_utdf(lanes=lanes, timeplan={"Control Type": 3})
    assert scenario.model.start_up_loss_s - scenario.model.green_extension_s == -1.5
    for line in ("adjustment, -1.5 s: 1.", "Pedestrians", "Peak-hour", "Actuated signals"):
        assert line in scenario.description


@pytest.mark.parametrize(
    "saved",
    [
        lambda text: text.replace("\n", ",,,,\r\n").encode("utf-8-sig"),
        lambda text: text.replace(",", "\t").encode("utf-16"),
        lambda text: text.replace(",", ";"),
        lambda text: "\n".join('"' + line.replace(",", '","') + '"' for line in text.split("\n")),
        lambda text: "Exported on Monday\n\n" + text.replace(",1,", ", 1.0,"),
    ],
)
def test_files_as_spreadsheets_save_them(import_text, import_utdf, saved):
    assert import_text(saved(utdf_text()), "town.csv") == import_utdf()


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("[Links]", "[Other]", r"no \[Links\]"),
        ("Up ID,1,4,", "Up ID,1,44,", 'line 19, Up ID NB: there is no node "44"'),
        ("Speed,1,25,", "Speed,1,fast,", 'line 23, Speed NB: "fast" is not a number'),
        ("Volume,1,20,", "Volume,1,-20,", "Volume NBL: it must not be negative"),
        ("Volume,1,20,", "Volume,1,200000,", "past the limit of 100,000 veh/h"),
        ("2,1,-1000,0", "2,1,,0", "line 11, X: the node needs both"),
        ("Name,1,Elm", 'Name,1,"Elm', "line 21: a quotation mark is left open"),
    ],
)
def test_faults_are_named(import_text, old, new, message):
    with pytest.raises(InputError, match=f"town.csv: .*{message}"):
        import_text(utdf_text().replace(old, new), "town.csv")


def test_a_file_that_is_cut_short_is_refused(import_text):
    with pytest.raises(InputError, match="cut short"):
        import_text(utdf_text()[:-22], "town.csv")


@pytest.mark.parametrize(
    ("limit", "value"), [("MAX_UTDF_BYTES", 1000), ("MAX_UTDF_LINES", 50), ("MAX_UTDF_NODES", 4)]
)
def test_limits(tmp_path, monkeypatch, limit, value):
    (path := tmp_path / "town.csv").write_text(utdf_text())
    monkeypatch.setattr(f"gsomviewer.formats.utdf.sections.{limit}", value)
    with pytest.raises(InputError, match="the limit of"):
        import_network(path)


def test_nothing_crosses_an_external_node(import_text):
    text = utdf_text().replace("Up ID,3,,,1,\nLanes,3,,,2,", "Up ID,3,4,,1,\nLanes,3,1,,2,")
    network = import_text(text, "town.csv").network
    assert not network.is_junction(network.nodes[network.roads["4_3"].end])


def test_the_stated_distance_overrules_the_drawing(import_text):
    scenario = import_text(utdf_text().replace("500,500,1000,", "500,500,1500,"), "town.csv")
    assert scenario.network.roads["2_1"].length_m == 457.2


def test_minimum_greens_serve_pedestrians_and_are_shared_among_stages(import_utdf):
    """Phase 6 spans stages of 4 and 35 s, and needs half. Phase 4's walkers need 7 + 12 s."""
    phases = NO_CLOCK | {"MaxGreen": {5: 2, 6: 43}, "MinGreen": {1: 1, 2: 1, 5: 1, 6: 21.5}}
    phases |= {"Walk": {4: 7}, "DontWalk": {4: 12}, "PedCalls": {4: 20}}
    signal = import_utdf(phases=phases).network.nodes["1"].signal
    least_s = {phase.duration_s: phase.min_green_s for phase in signal.phases}
    assert (least_s[35], least_s[4], least_s[21]) == (17.5, 2, 19)
