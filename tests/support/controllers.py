"""Signals that share a controller, and a crossroads under rings and barriers."""

from solver.edits import templates
from solver.edits.signals import time_as_one
from solver.network.movements import turn_word, used_movements
from solver.network.turns import bearing_deg
from solver.schema import RingPlan
from solver.signals.controllers import with_signal_plan

# NEMA's eight phases: number, ring, barrier, movements, green, amber and all-red, in 80 s.
EIGHT_PHASES = [
    (1, 1, 1, "WBL", 8, 3, 1),
    (2, 1, 1, "EBT EBR", 27.7, 4.3, 1),
    (3, 1, 2, "SBL", 6, 3, 3),
    (4, 1, 2, "NBT NBR", 17.1, 3.6, 2.3),
    (5, 2, 1, "EBL", 11, 3, 1),
    (6, 2, 1, "WBT WBR", 24.7, 4.3, 1),
    (7, 2, 2, "NBL", 7.1, 3, 2.9),
    (8, 2, 2, "SBT SBR", 16.9, 3.6, 1.5),
]


def on_one_controller(scenario, *node_ids):
    nodes = [scenario.network.nodes[id] for id in node_ids]
    imported = [node.replace(signal=node.signal.replace(source_id="7")) for node in nodes]
    return time_as_one(scenario.with_parts(imported), node_ids[0])


def movements_by_code(scenario, node_id="J1"):
    """A crossroads' movements by codes such as "NBL"."""
    network, found = scenario.network, {}
    for movement in used_movements(network, network.nodes[node_id]):
        bearing = bearing_deg(network.headings(network.roads[movement.road])[1])
        found[f"{'NESW'[round(bearing / 90) % 4]}B{turn_word(network, movement)[0].upper()}"] = (
            movement
        )
    return found


def in_rings(phases=EIGHT_PHASES, scenario=None, **settings):
    """The crossroads with turn pockets under a ring-and-barrier plan, coordinated on 2 and 6."""
    scenario = scenario or templates.crossroads_with_pockets()
    codes = movements_by_code(scenario)
    tables = [
        {"number": number, "ring": ring, "barrier": barrier, "min_green_s": 6}
        | {"green": [codes[code].name for code in served.split()], "duration_s": green_s}
        | {"amber_s": amber_s, "all_red_s": all_red_s}
        for number, ring, barrier, served, green_s, amber_s, all_red_s in phases
    ]
    plan = RingPlan.checked({"coordinated": [2, 6], "phases": tables} | settings)
    node = with_signal_plan(scenario.network, scenario.network.nodes["J1"], plan)
    return scenario.with_parts([node])
