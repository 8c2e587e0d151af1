"""The competition's matrix of reference distances, as it is written."""

import csv
import math
from collections.abc import Iterator, Mapping
from pathlib import Path

import numpy as np

from railga.errors import Fault, InputError, refusal, shown
from railga.names import key
from railga.network.arrays import Floats
from railga.tables.forms.text import ReadOptions, read_text

MATRICES = ("od_distance_matrix.csv", "yard_to_yard_min_distance.csv")
_COLUMNS = ("from_yard_id", "to_yard_id", "min_distance_mile")


def read_matrix(folder: Path, options: ReadOptions, places: Mapping[str, int]) -> dict[str, Floats]:
    """By origin, the entries between the yards of `places`, each in its place; NaN where there is none."""
    path = next((folder / name for name in MATRICES if (folder / name).is_file()), None)
    rows: dict[str, Floats] = {}
    for origin, destination, distance in _entries(path, options, {y: y for y in places}) if path else ():
        if origin not in rows:
            rows[origin] = np.full(len(places), math.nan)
        rows[origin][places[destination]] = distance
    return rows


def _entries(path: Path, options: ReadOptions, yards: dict[str, str]) -> Iterator[tuple[str, str, float]]:
    """It has millions of rows, and so is read more plainly than a table. The rules pass over any but a length."""
    lines = read_text(path, options).splitlines()
    rows = csv.reader(lines, delimiter=max(",;\t", key=lines[0].count) if lines else ",")
    try:
        headers = [key(header) for header in next(rows, [])]
        if lacking := [name for name in _COLUMNS if key(name) not in headers]:
            raise InputError(
                Fault(
                    source=str(path),
                    row=1,
                    message=f"the column {name!r} is missing",
                    remedy="the first row must be the header",
                )
                for name in lacking
            )
        places = [headers.index(key(name)) for name in _COLUMNS]
        a, b, far = places
        for row in (row for row in rows if "".join(row).strip()):
            if len(row) != len(headers):
                message = f"has {len(row)} cells, and the header {len(headers)}"
                raise refusal(path, message, "mend that row", row=rows.line_num)
            origin, destination = yards.get(row[a]), yards.get(row[b])
            if origin is None or destination is None:
                origin, destination = (
                    yards.get(f"{_number(path, rows.line_num, row, places, n):.0f}") for n in (0, 1)
                )
            distance = _number(path, rows.line_num, row, places, 2) if row[far].strip() else 0
            if origin and destination and origin != destination and 0 < distance < math.inf:
                yield origin, destination, distance
    except csv.Error as error:
        raise refusal(path, f"is not CSV: {error}", row=rows.line_num) from None


def _number(path: Path, number: int, row: list[str], places: list[int], column: int) -> float:
    try:
        return float(row[places[column]])
    except ValueError:
        value, remedy = shown(row[places[column]]), "write it with a decimal point and no separators"
        raise refusal(
            path, "is not a number", remedy, row=number, column=_COLUMNS[column], value=value
        ) from None
