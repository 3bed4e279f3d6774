"""Networks small enough to work out on paper."""

from solver.scenario import Scenario


def one_road(*, source=None, end=None, duration_s=600, step_s=None, model=None, events=(), **road):
    """Road "r", 1 km from node "a" to node "b". `end` gives b's fields."""
    return Scenario.checked(
        {
            "model": model or {},
            "simulation": {"duration_s": duration_s, "cell_m": 100, "step_s": step_s},
            "nodes": [
                {"id": "a", "at": [0, 0], "source": source},
                {"id": "b", "at": [1000, 0], **(end or {})},
            ],
            "roads": [{"id": "r", "start": "a", "end": "b", **road}],
            "events": events,
        }
    )


def junction(arriving, leaving, *, duration_s=600, events=(), **fields):
    """Node "J". Roads in1, in2… come from sources A1, A2…; out1, out2… go to exits B1, B2…

    `arriving` lists the sources and `leaving` the exits.
    """
    nodes, roads = [{"id": "J", "at": [0, 0], **fields}], []
    for n, source in enumerate(arriving, start=1):
        nodes.append({"id": f"A{n}", "at": [-500, 200 * n], "source": source})
        roads.append({"id": f"in{n}", "start": f"A{n}", "end": "J", "length_m": 500})
    for n, exit in enumerate(leaving, start=1):
        nodes.append({"id": f"B{n}", "at": [500, 200 * n], "exit": exit})
        roads.append({"id": f"out{n}", "start": "J", "end": f"B{n}", "length_m": 500})
    simulation = {"duration_s": duration_s, "cell_m": 100}
    return Scenario.checked(
        {"simulation": simulation, "nodes": nodes, "roads": roads, "events": events}
    )


def signal(*phases, offset_s=0):
    """Each phase is (seconds, *green roads)."""
    listed = [{"duration_s": seconds, "green": green} for seconds, *green in phases]
    return {"offset_s": offset_s, "phases": listed}
