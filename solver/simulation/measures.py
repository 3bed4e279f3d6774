"""How each total is named and written, wherever it is shown."""

from typing import NamedTuple

from solver.emissions import POLLUTANTS
from solver.scenario import Scenario


class Measure(NamedTuple):
    label: str
    unit: str
    decimals: int
    meaning: str

    def text(self, value: float) -> str:
        """The value without its unit, never as a negative zero."""
        return f"{value:z,.{self.decimals}f}"


# By the field of `Totals`.
MEASURES = {
    "initial": Measure("At the start", "veh", 1, "Vehicles on the roads when the run begins"),
    "entered": Measure("Entered", "veh", 1, "Vehicles that the sources let in"),
    "exited": Measure("Exited", "veh", 1, "Vehicles that reached an exit"),
    "on_network": Measure("Left on network", "veh", 1, "Vehicles still on the roads at the end"),
    "waiting": Measure("Waiting outside", "veh", 1, "Vehicles still queued at flow sources"),
    "nox_g": Measure("NOx", "g", 1, "Nitrogen oxides emitted"),
    "co2_g": Measure("CO₂", "g", 0, "Carbon dioxide emitted"),
    "pm_g": Measure("Particles", "g", 3, "Particles from exhausts, without tyres and brakes"),
    "fuel_g": Measure("Fuel", "g", 0, "Petrol and diesel burnt"),
    "stops": Measure(
        "Stops", "", 0, "Equivalent full stops: slowing down counts as part of a stop"
    ),
    "vehicle_km": Measure("Distance", "veh·km", 1, "Distance driven by all vehicles"),
    "vehicle_hours": Measure("Travel time", "veh·h", 2, "Total time, including entry queues"),
    "delay_hours": Measure("Delay", "veh·h", 2, "Travel time less the free-flow travel time"),
    "F_E": Measure("F_E", "", 3, "The objective's emission term"),
    "F_T": Measure("F_T", "", 3, "The objective's travel-time term"),
    "F": Measure("F", "", 3, "The objective: the weighted sum of F_E and F_T"),
}
# The total of each of `POLLUTANTS`.
EMISSION_KEYS = {pollutant: f"{pollutant}_g" for pollutant in POLLUTANTS}
_FLEET_ONLY = ("pm_g", "fuel_g", "stops")


def measures_of(scenario: Scenario) -> dict[str, Measure]:
    """The measures that a scenario's emission model gives."""
    return {k: each for k, each in MEASURES.items() if scenario.fleet or k not in _FLEET_ONLY}
