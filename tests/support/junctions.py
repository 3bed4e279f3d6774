"""Street junctions written out in full, whose layout and timing the tests can rely on."""

from solver.scenario import Scenario

ARMS = {"W": -1, "S": -1j, "E": 1, "N": 1j}  # anticlockwise
NAMES = {"W": "High Street", "E": "High Street", "S": "Mill Lane", "N": "Church Road"}


def pocket_crossroads(side="right", duration_s=600, far_share=0.2, **top):
    """High Street has two lanes and a 50 m pocket for the far turn; the side roads have one lane.

    The cycle is 80 s: far turns off High Street 0 to 10, High Street 15 to 45 with its far turns
    permitted, and the side roads 50 to 75, each followed by 3 s of amber and 2 s of all-red.
    """
    ids, keeps_right = list(ARMS), side == "right"
    nodes, roads, turns, ways = [], [], {}, {}
    for place, (arm, direction) in enumerate(ARMS.items()):
        right, ahead, left = (f"{ids[(place + k) % 4]}-out" for k in (1, 2, 3))
        near, far = (right, left) if keeps_right else (left, right)
        is_main, at = arm in "WE", 200 * complex(direction)
        groups = [{"to": [far], "length_m": 50}, {"to": [ahead, near], "lanes": 2}] * is_main
        street = {"name": NAMES[arm], "lanes": 2 if is_main else 1}
        nodes.append(
            {"id": arm, "at": (at.real, at.imag), "source": {"flow": 900 if is_main else 330}}
        )
        lanes = {"lane_groups": groups if keeps_right else groups[::-1]}
        roads.append({"id": f"{arm}-in", "start": arm, "end": "J", **street, **lanes})
        roads.append({"id": f"{arm}-out", "start": "J", "end": arm, **street})
        turns[f"{arm}-in"] = {far: far_share, ahead: 0.85 - far_share, near: 0.15}
        ways[arm] = [f"{arm}-in>{onto}" for onto in (far, ahead, near)]

    def phase(arms, duration_s, far_only=False):
        far = [ways[arm][0] for arm in arms]
        rest = [way for arm in arms for way in ways[arm][1:]]
        moving = {"green": far} if far_only else {"green": rest, "permitted": far}
        return {**moving, "duration_s": duration_s, "amber_s": 3, "all_red_s": 2}

    phases = [phase("WE", 10, far_only=True), phase("WE", 30), phase("SN", 25)]
    nodes.append({"id": "J", "at": (0, 0), "turns": turns, "signal": {"phases": phases}})
    return Scenario.checked(
        {
            "name": "High Street crossroads",
            "driving_side": side,
            "model": {"kind": "triangular", "speed_kmh": 50},
            "simulation": {"duration_s": duration_s, "cell_m": 10},
            "nodes": nodes,
            "roads": roads,
            **top,
        }
    )
