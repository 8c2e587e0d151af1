"""Where yards and places are: from a map's features, and from projected numbers."""

import math
from dataclasses import replace

import numpy as np

from railga.errors import Fault, InputError, shown
from railga.importing import gis
from railga.importing.account import Account
from railga.importing.frame import Frame
from railga.importing.recipe import Section
from railga.network.arrays import Floats
from railga.tables.raw.column import Cells, Mask

NAME_CRS = 'for x and y in a projection, name it in [{}], as in crs = "EPSG:25832"'
AXES = ("lon", "lat")
_EARTH_RADIUS = 6371.0088


def kilometres_between(a: Floats, b: Floats) -> Floats:
    """Row by row, on the great circle."""
    (lon, lat), (to_lon, to_lat) = np.radians(a).T, np.radians(b).T
    sines = np.sin((to_lat - lat) / 2) ** 2 + np.cos(lat) * np.cos(to_lat) * np.sin((to_lon - lon) / 2) ** 2
    found: Floats = 2 * _EARTH_RADIUS * np.arcsin(np.sqrt(np.minimum(sines, 1)))
    return found


def unprojected(section: Section, frame: Frame, account: Account) -> Frame | None:
    """With `lon` and `lat` in degrees, where they were in the section's `crs`."""
    crs, place = section.options["crs"], frame.source.name
    if not set(AXES) <= frame.columns.keys():
        section.refuse("crs", "has no coordinates to convert", "name lon and lat in columns, or remove it")
        return None
    given = np.column_stack([frame.columns[axis].floats() for axis in AXES])
    is_given = ~np.isnan(given).any(axis=1)
    try:
        found = gis.in_degrees(given, crs, place)
    except InputError as error:
        section.add(*error.faults)
        return None
    if len(wrong := np.flatnonzero(is_given & ~_are_degrees(found))):
        fault = Fault(
            source=place,
            row=int(frame.numbers[wrong[0]]),
            column=frame.labels.get("lon"),
            value=shown(given[wrong[0]].tolist()),
            message=f"is no place on earth in {crs}",
            remedy=f"correct it, or [{section.name}] crs; x comes first",
        )
        section.add(fault)
        return None
    found = np.where(is_given.reshape(-1, 1), found.round(9), math.nan)
    if _are_degrees(given[is_given]).all() and (kilometres_between(given, found)[is_given] > 10).any():
        account.notes.append(
            f"[{section.name}] the coordinates look like degrees, but were read in {crs}; "
            "remove crs, or name the projected ones in columns as lon and lat"
        )
    cells = ([None if math.isnan(value) else value for value in axis] for axis in found.T.tolist())
    return replace(frame, columns=frame.columns | dict(zip(AXES, map(Cells.of, cells), strict=True)))


def _are_degrees(points: Floats) -> Mask:
    return np.asarray((np.abs(points) <= (180, 90)).all(axis=1))
