"""A small SUMO simulation: a signalised crossroads C, with a side road 9 m from it at D.

            N
            |
    W ----- C - D ----- E
            |   |
            S   Y

Edges are named by their two nodes. YD gives way, and a busway WS runs from W to S.
"""

from solver.schema.quantities import entries

NODES = {
    "C": (0, 0),
    "D": (15, 0),
    "W": (-200, 0),
    "E": (215, 0),
    "N": (0, 200),
    "S": (0, -200),
    "Y": (15, -150),
}
PHASES = [(30, "GGgGrr"), (3, "yyyyrr"), (2, "rrrrrr"), (20, "rrrrGG"), (5, "rrrryy")]
# From, its lane, to, and the rest of the attributes.
CONNECTIONS = [
    ("WC", 0, "CD", 'tl="T" linkIndex="0" dir="s" state="O"'),
    ("WC", 0, "CS", 'tl="T" linkIndex="1" dir="r" state="O" via=":C_0_0"'),
    ("WC", 1, "CN", 'tl="T" linkIndex="2" dir="l" state="o"'),
    ("DC", 0, "CW", 'tl="T" linkIndex="3" dir="s" state="O"'),
    ("SC", 0, "CN", 'tl="T" linkIndex="4" dir="s" state="o"'),
    ("SC", 0, "CD", 'tl="T" linkIndex="5" dir="r" state="o"'),
    ("CD", 0, "DE", 'dir="s" state="M"'),
    ("ED", 0, "DC", 'dir="s" state="M"'),
    ("YD", 0, "DE", 'dir="r" state="m"'),
    ("YD", 0, "DC", 'dir="l" state="m"'),
    ("DE", 0, "ED", 'dir="t" state="M"'),
    ("CW", 0, "WC", 'dir="t" state="M"'),
]
REQUESTS = {
    "C": ("WC_0 WC_1 DC_0 SC_0", ["000000", "000000", "001000", "000000", "001101", "000001"]),
    "D": ("CD_0 ED_0 YD_0", ["0000", "0000", "0001", "0011"]),
}
TRIPS = '<flow id="f" from="WC" to="DE" begin="0" end="3600" vehsPerHour="360"/>'


def program(phases=PHASES, attributes='programID="0" offset="0"', id="T"):
    lines = [
        f'<phase duration="{s}" state="{state}" {" ".join(rest)}/>' for s, state, *rest in phases
    ]
    return "\n".join([f'<tlLogic id="{id}" type="static" {attributes}>', *lines, "</tlLogic>"])


def net_text(logic=None):
    lines = ['<net version="1.20">', '<edge id=":C_0" function="internal">']
    lines += ['<lane id=":C_0_0" index="0" speed="6.5" length="10" shape="0,0 1,1"/>', "</edge>"]
    for id in ("WC", "CW", "CD", "DC", "SC", "CS", "CN", "DE", "ED", "YD", "WS"):
        lines.append(f'<edge id="{id}" from="{id[0]}" to="{id[1]}">')
        length, allow = 9 if id in ("CD", "DC") else 200, 'allow="bus"' * (id == "WS")
        lines += [
            f'<lane id="{id}_{i}" index="{i}" {allow} speed="13.89" length="{length}"/>'
            for i in range(1 + (id == "WC"))
        ]
        lines.append("</edge>")
    lines.append(logic or program())
    for id, (x, y) in NODES.items():
        lanes, responses = REQUESTS.get(id, ("", []))
        lines.append(f'<junction id="{id}" type="priority" x="{x}" y="{y}" incLanes="{lanes}">')
        lines += [f'<request index="{i}" response="{bits}"/>' for i, bits in enumerate(responses)]
        lines.append("</junction>")
    lines += [
        f'<connection from="{start}" to="{end}" fromLane="{lane}" toLane="0" {rest}/>'
        for start, lane, end, rest in CONNECTIONS
    ]
    return "\n".join([*lines, "</net>\n"])


def write_simulation(folder, routes=TRIPS, *, additional="", options="", net=None):
    """Returns the path of the .sumocfg."""
    (folder / "town.net.xml").write_text(net or net_text())
    (folder / "town.rou.xml").write_text(f"<routes>\n{routes}\n</routes>")
    (folder / "town.add.xml").write_text(f"<additional>\n{additional}\n</additional>")
    (path := folder / "town.sumocfg").write_text(
        '<configuration>\n<input>\n<net-file value="town.net.xml"/>\n'
        '<route-files value="town.rou.xml"/>\n<additional-files value="town.add.xml"/>\n'
        f"</input>\n{options}\n</configuration>"
    )
    return path


def cars(scenario, road_id):
    """How many start on a road over the whole run."""
    road = scenario.network.roads[road_id]
    source = scenario.network.nodes[road.start].source
    listed = entries(source.flow if source else road.trips_start or 0.0)
    ends_s = [time_s for time_s, _ in listed[1:]] + [scenario.simulation.duration_s]
    return sum(f * (end_s - s) for (s, f), end_s in zip(listed, ends_s, strict=True)) / 3600
