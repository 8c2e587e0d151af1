"""Stated lengths beside drawn ones: their unit, those that are missing, and those that disagree."""

import numpy as np

from railga.importing.account import Account
from railga.importing.frame import Frame
from railga.importing.recipe import Section
from railga.importing.track.notes import line_name, worst
from railga.names import key
from railga.network.arrays import Floats
from railga.tables.raw.column import Mask

#: How many of each make a kilometre.
UNITS = {"kilometres": 1.0, "miles": 1 / 1.609344, "metres": 1000.0, "feet": 1000 / 0.3048}
_SPELLINGS = {
    "kilometres": "km kms kilometer kilometers kilometre",
    "miles": "mi mile",
    "metres": "m meter meters metre",
    "feet": "ft foot",
}
#: Two lengths agree within this factor, or within so many kilometres.
AGREEING, NEAR = 1.5, 0.2
#: A unit that the file names is believed unless its lengths are off by this factor.
BELIEVED = 3.0


def usual_ratio(ratios: Floats, scale: float = 1.0) -> float:
    """Of lengths to their kilometres: that of the unit which most fit once scaled, or else the median."""

    def fit(unit: float) -> tuple[int, float]:
        errors = np.abs(np.log(ratios / unit))
        return int((errors <= np.log(AGREEING)).sum()), -float(errors.sum())

    best = max((scale * unit for unit in UNITS.values()), key=fit)
    return best if 2 * fit(best)[0] >= len(ratios) else float(np.median(ratios))


def distances(section: Section, frame: Frame, drawn: Floats, account: Account) -> tuple[Floats, float]:
    """Each row's distance, and that of a kilometre. `drawn` are the rows' kilometres."""
    stated, scale = frame.column("distance").floats(), section.scale.get("distance", 1.0)
    is_compared = (stated > 0) & (drawn > 0)
    ratios = stated[is_compared] / drawn[is_compared]
    # These are times, which follow no unit of length.
    is_timed = section.problem.name == "formation" and len(ratios) > 0
    named = next((name for name, also in _SPELLINGS.items() if key(frame.unit) in (name, *also.split())), "")
    per_kilometre = float(np.median(ratios)) if is_timed else usual_ratio(ratios, scale)
    if named and not (len(ratios) and _differ(per_kilometre, scale * UNITS[named], BELIEVED)):
        per_kilometre = per_kilometre if is_timed else scale * UNITS[named]
    unit = next((name for name, each in UNITS.items() if scale * each == per_kilometre), None)
    measure = f"in {unit}" if unit else f"at {per_kilometre / scale:.3g} to a kilometre"
    if frame.unit and unit != named and not is_timed and drawn.any():
        account.notes.append(
            f"config.csv gives long_length as {frame.unit!r}, but lengths are taken to be {measure}"
        )
    expected, is_missing = per_kilometre * drawn, np.isnan(stated)
    if "distance" in frame.columns and is_missing.any():
        account.notes += worst(
            f"lines without a distance, which were measured on the map {measure}",
            np.where(is_missing, expected + 1, 0),
            lambda row: f"{line_name(frame, row)} ({expected[row] / scale:,.5g})",
        )
    if "distance" in frame.labels and not is_timed:
        off = np.abs(stated - expected)
        is_off = (drawn > 0) & _differ(stated, expected, AGREEING) & (off > NEAR * per_kilometre)
        account.notes += worst(
            "lines whose distance is far from their drawn length, and was kept",
            np.where(is_off, off, 0),
            lambda row: f"{line_name(frame, row)} ({stated[row]:,.6g}, drawn {expected[row]:,.4g})",
        )
    return np.where(is_missing, expected, stated), per_kilometre


def _differ(a: Floats | float, b: Floats | float, factor: float) -> Mask:
    return np.asarray(np.maximum(a, b) > factor * np.minimum(a, b))
