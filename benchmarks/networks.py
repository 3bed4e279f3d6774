"""The networks that the benchmarks run."""

from itertools import pairwise, product

from solver.edits.topology import rename
from solver.scenario import Scenario
from solver.schema import Model, Node, Road, RunSettings, Source, Stretch

GRID_SIZE = 20
BLOCK_M = 500.0
GRID_VEHICLES = 9600
GRID_DEMAND_S = 1200.0
HOUR_S = 3600.0
CHAIN_FLOW = 1080.0


def grid(size: int = GRID_SIZE, cell_m: float = 100.0, duration_s: float = HOUR_S) -> Scenario:
    """Two-way streets of 500 m. Traffic enters and leaves at both ends of every street."""
    flow = GRID_VEHICLES / (4 * GRID_SIZE) * 3600 / GRID_DEMAND_S
    source = Source(flow=((0.0, flow), (GRID_DEMAND_S, 0.0)))
    nodes, roads = [], []
    for x, y in product(range(-1, size + 1), repeat=2):
        is_beyond_x, is_beyond_y = x in (-1, size), y in (-1, size)
        if is_beyond_x and is_beyond_y:
            continue  # no street reaches a corner
        at, is_end = (x * BLOCK_M, y * BLOCK_M), is_beyond_x or is_beyond_y
        nodes.append(Node(id=f"{x},{y}", at=at, source=source if is_end else None))
    for street in streets(size):
        roads += [Road(id=f"{a}>{b}", start=a, end=b) for a, b in pairwise(street)]
    simulation = RunSettings(duration_s=duration_s, cell_m=cell_m)
    return Scenario(name="Grid", simulation=simulation, nodes=tuple(nodes), roads=tuple(roads))


def streets(size: int = GRID_SIZE) -> list[list[str]]:
    """The grid's node ids along each street, in each direction."""
    along = range(-1, size + 1)
    rows = [[f"{x},{y}" for x in along] for y in range(size)]
    columns = [[f"{x},{y}" for y in along] for x in range(size)]
    return [way for street in rows + columns for way in (street, street[::-1])]


def chain(cells: int, steps: int, cells_per_road: int = 100) -> Scenario:
    """Roads in a line, with congested and free traffic of mixed drivers on each."""
    count, length_m = cells // cells_per_road, cells_per_road * 100.0
    nodes = [Node(id=str(i), at=(i * length_m, 0.0)) for i in range(count + 1)]
    nodes[0] = nodes[0].replace(source=Source(density=30.0))
    initial = (
        Stretch(density=15.0, drivers=0.9),
        Stretch(from_m=length_m / 2, density=80.0, drivers=0.2),
    )
    roads = [Road(id=str(i), start=str(i), end=str(i + 1), initial=initial) for i in range(count)]
    simulation = RunSettings(duration_s=2.0 * steps, cell_m=100.0, step_s=2.0)
    return Scenario(simulation=simulation, nodes=tuple(nodes), roads=tuple(roads))


def chains(count: int = 80, links: int = 20) -> Scenario:
    """Separate lines of 500 m roads, each with a steady flow for 3,500 s in steps of 5 s."""
    nodes, roads = [], []
    for line in range(count):
        ids = [f"{line},{place}" for place in range(links + 1)]
        nodes += [Node(id=id, at=(x * BLOCK_M, line * BLOCK_M)) for x, id in enumerate(ids)]
        nodes[-len(ids)] = nodes[-len(ids)].replace(source=Source(flow=CHAIN_FLOW))
        roads += [Road(id=f"{a}>{b}", start=a, end=b) for a, b in pairwise(ids)]
    return Scenario(
        model=Model(speed_kmh=72),
        simulation=RunSettings(duration_s=3500, cell_m=100, step_s=5),
        nodes=tuple(nodes),
        roads=tuple(roads),
    )


def copies(scenario: Scenario, count: int) -> Scenario:
    """A network several times over, with nothing between the copies."""
    network = scenario.network
    renamed = [
        rename(
            scenario, *({id: f"{n}:{id}" for id in ids} for ids in (network.nodes, network.roads))
        )
        for n in range(count)
    ]
    return scenario.replace(
        nodes=[node for each in renamed for node in each.nodes],
        roads=[road for each in renamed for road in each.roads],
    )
