"""A scenario's fleet from the emission classes of SUMO's vehicle types."""

import re
from collections import defaultdict
from collections.abc import Mapping

from gsomviewer.formats.networks.report import ImportReport, Section, shortened
from gsomviewer.formats.sumo.vehicle_types import VehicleType, usual_type
from solver.emissions.hbefa import SUMO_CLASSES

_OURS = {f"hbefa4/{sumo_name}".casefold(): name for name, (_, sumo_name) in SUMO_CLASSES.items()}
_EMIT_NOTHING = re.compile(r"zero|energy|mmpevem|bev|electric|escooter|fuelcell|fcev|\(el\)")
# The sorts of vehicle that SUMO's models name, in the order in which they are looked for.
_SORTS = {
    "bus": r"bus|hdv_cb",
    "coach": r"coach|hdv_co",
    "articulated_lorry": r"tt_at|hdv_tt",
    "lorry": r"hdv|/rt_",
    "van": r"lcv|ldv",
    "moped": r"moped",
    "motorcycle": r"/mc_",
    "diesel": r"diesel|_d_|_d$",
    "petrol": r"/pc|/p_",
}
_NORM = re.compile(r"eu(?:ro-?)?(\d|vi|iv|v|i+)(d-?temp|d|c)?")
_ROMAN = {"i": "1", "ii": "2", "iii": "3", "iv": "4", "v": "5", "vi": "6"}


def fleet_shares(vehicles: Mapping[VehicleType, float], report: ImportReport) -> dict[str, float]:
    """Each of our classes' share of these vehicles. The report names every substitute."""
    total, shares = sum(vehicles.values()), defaultdict[str, float](float)
    for kind, count in vehicles.items():
        name = _exact(kind.emission_class, kind)
        if name is None:
            name = _nearest(kind)
            what = f"Vehicles of emission class {shortened(kind.emission_class, 60)}, as {name}"
            report.count(Section.ASSUMED, what, count)
        shares[name] += count / total
    return {name: round(share, 6) for name, share in sorted(shares.items())}


def _exact(emission_class: str, kind: VehicleType) -> str | None:
    given = emission_class.casefold()
    if _EMIT_NOTHING.search(given):
        return "bus_electric" if kind.vehicle_class in ("bus", "coach") else "electric"
    return "petrol_euro4" if given in ("hbefa4", "hbefa4/default") else _OURS.get(given)


def _nearest(kind: VehicleType) -> str:
    """Our class of the same sort and the nearest norm, or else SUMO's own for such a vehicle."""
    given = f"/{kind.emission_class.casefold()}"
    usual = _exact(usual_type(kind.vehicle_class).emission_class, kind) or "petrol_euro4"
    sort = next((sort for sort, pattern in _SORTS.items() if re.search(pattern, given)), "")
    if sort == "lorry" and kind.vehicle_class in ("bus", "coach"):
        sort = "bus"  # the older models have one sort for all heavy vehicles
    number, step = found.groups("") if (found := _NORM.search(given)) else ("0", "")
    norm = f"{sort}_euro{_ROMAN.get(number, number)}{step.replace('-', '').replace('dt', 'd_t')}"
    # Their names sort by age, so one that names no norm gets the oldest.
    alike = sorted(name for name in SUMO_CLASSES if name.partition("_euro")[0] == sort)
    alike = [name for name in alike if not name.endswith("temp") or name == norm]
    return next((name for name in alike if name >= norm), alike[-1] if alike else usual)
