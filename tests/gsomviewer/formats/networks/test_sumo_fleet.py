"""A fleet from SUMO's vehicle types."""

import pytest

from gsomviewer.formats.networks.report import ImportReport, Section
from gsomviewer.formats.sumo.emission_classes import fleet_shares
from gsomviewer.formats.sumo.vehicle_types import usual_type
from solver.simulation import Run


def test_a_simulations_fleet_is_that_of_its_vehicles(import_sumo):
    scenario = import_sumo("""
        <vType id="bus" vClass="bus" emissionClass="HBEFA3/Bus"/>
        <route id="across" edges="WC CD DE"/>
        <flow id="cars" begin="0" end="300" number="30" route="across"/>
        <flow id="buses" begin="0" end="300" number="10" route="across" type="bus" departSpeed="0"/>
    """)
    fleet = scenario.fleet
    assert (fleet.shares, fleet.start_from_rest) == (
        {"bus_euro5": 0.25, "petrol_euro4": 0.75},
        0.25,
    )
    assert Run(scenario).finish().entered / fleet.cars_per_vehicle == pytest.approx(40, rel=1e-3)
    assert "emission class HBEFA3/Bus, as bus_euro5: 10." in scenario.description


@pytest.mark.parametrize(
    ("vehicle_class", "emission_class", "ours", "is_exact"),
    [
        ("passenger", None, "petrol_euro4", True),
        ("bus", None, "bus_euro6", True),
        ("truck", None, "light_lorry_euro6", True),
        ("evehicle", None, "electric", True),
        ("passenger", "hbefa4/pc_diesel_euro-6D", "diesel_euro6d", True),
        ("bus", "HBEFA4/UBus_Electric_Artic_gt18t", "bus_electric", True),
        ("passenger", "HBEFA4/PC_diesel_Euro-3_(DPF)", "diesel_euro4", False),
        ("passenger", "HBEFA4/PC_petrol_Euro-7", "petrol_euro6d", False),
        ("passenger", "HBEFA3/PC_D_EU5", "diesel_euro5", False),
        ("passenger", "PHEMlight/PC_G_EU6", "petrol_euro6ab", False),
        ("passenger", "HBEFA3/LDV_D_EU6", "van_euro6ab", False),
        ("truck", "HBEFA4/RT_gt12-14t_Euro-VI_D-E", "lorry_euro6", False),
        ("ignoring", "HBEFA2/P_7_7", "petrol_euro4", False),
        ("bus", "HBEFA2/HDV_6_2", "bus_euro5", False),
        ("delivery", "what?", "van_euro6ab", False),
    ],
)
def test_each_class_is_taken_or_its_substitute_named(vehicle_class, emission_class, ours, is_exact):
    kind, report = usual_type(vehicle_class), ImportReport("")
    kind = kind._replace(emission_class=emission_class or kind.emission_class)
    assert fleet_shares({kind: 12}, report) == {ours: 1}
    said = [] if is_exact else [f"Vehicles of emission class {emission_class}, as {ours}: 12."]
    assert report.lines(Section.ASSUMED) == said
