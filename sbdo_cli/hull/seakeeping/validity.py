"""What a user should be told about motions: what was assumed, and where strip theory is weak."""

import math
from collections.abc import Iterable

from sbdo_cli.hull.geometry.hydrostatics import hydrostatics
from sbdo_cli.hull.geometry.surface import Hull
from sbdo_cli.hull.seakeeping.settings import ADDED_RESISTANCE, Case, Mass


def assumptions(mass: Mass) -> str:
    """A sentence, or nothing if all mass data were given."""
    roll, pitch, yaw = mass.gyration
    words = {
        "vcg": f"a centre of gravity {-mass.vcg:g} m below the waterline"
        if mass.vcg
        else "a centre of gravity on the waterline",
        "roll": f"a roll radius of {roll:g} B",
        "pitch": f"a pitch radius of {pitch:g} L",
        "yaw": f"a yaw radius of {yaw:g} L",
        "roll_damping": f"roll damping of {mass.roll_damping:.0%} of critical".replace("%", " %"),
    }
    return f"For lack of mass data, sbdo assumed {', '.join(words[key] for key in mass.assumed)}." * bool(
        mass.assumed
    )


def doubts_in_waves(parent: Hull, cases: Iterable[Case], usual_froude: float) -> list[str]:
    size, found = hydrostatics(parent), []
    for case in cases:
        froude, kind = usual_froude if case.froude is None else case.froude, case.response.partition("_")[0]
        is_astern = math.cos(math.radians(case.heading)) < -1e-9
        if size.length < 4 * size.beam:
            found.append("strip theory is for slender hulls, and this one is less than four beams long.")
        if parent.separation:
            found.append(
                "in strip theory the two hulls do not feel each other's waves, so peaks may be far off."
            )
        if froude > 0.6:
            found.append("above a Froude number of 0.6, strip theory lacks the hull's dynamic lift.")
        if is_astern and froude and kind in ("surge", "sway", "yaw", "longitudinal", "lateral"):
            found.append(
                "where the ship keeps pace with waves from astern, nothing holds it in surge, sway and yaw, "
                "so these are finite but not reliable."
            )
        if case.response == ADDED_RESISTANCE and math.cos(math.radians(case.heading)) < 0.5:
            found.append("the added resistance is not reliable more than 60 degrees off the bow.")
    return list(dict.fromkeys(found))
