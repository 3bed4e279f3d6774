"""Classes of road, with the values that stand in where a file gives none."""

from typing import NamedTuple

KMH_PER_MPH = 1.609344
METRES_PER_FOOT = 0.3048


class RoadClass(NamedTuple):
    importance: float  # ranks the roads at a junction, and scales the placeholder traffic
    speed_kmh: float
    lanes: int = 1  # in each direction


# By OpenStreetMap's names, which SUMO and GMNS files often inherit.
CLASSES = {
    "motorway": RoadClass(8, 110, lanes=2),
    "trunk": RoadClass(6, 80),
    "primary": RoadClass(5, 60),
    "secondary": RoadClass(4, 50),
    "tertiary": RoadClass(2.5, 50),
    "motorway_link": RoadClass(4.5, 60),
    "trunk_link": RoadClass(3.5, 50),
    "primary_link": RoadClass(3, 50),
    "secondary_link": RoadClass(2.4, 40),
    "tertiary_link": RoadClass(1.5, 40),
    "unclassified": RoadClass(1.2, 40),
    "road": RoadClass(1.2, 40),
    "residential": RoadClass(0.6, 30),
    "living_street": RoadClass(0.3, 10),
}
CONNECTOR = RoadClass(0.5, 30)


def class_by_speed(speed_kmh: float) -> RoadClass:
    """A class for a road that has none. Its importance is 3 at 50 km/h, and about 1 at 30 km/h."""
    return RoadClass(min(max(3 * (min(speed_kmh, 200) / 50) ** 2, 0.3), 8), speed_kmh)
