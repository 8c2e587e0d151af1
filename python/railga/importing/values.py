"""A column's cells as typed, scaled and filled values, with a located fault for each that will not do."""

import math
import re
from collections.abc import Callable
from dataclasses import replace

import numpy as np

from railga.importing.coordinates import AXES, NAME_CRS
from railga.importing.frame import Frame
from railga.importing.recipe import Section
from railga.spreadsheets.cells import FailedCell
from railga.tables import Id, Number
from railga.tables.cells.clock import in_minutes, refuse_shown_unit, shown_time
from railga.tables.cells.dates import Moment
from railga.tables.cells.numerals import Notation
from railga.tables.cells.values import is_blank, to_list, trim
from railga.tables.raw.column import Cells
from railga.tables.schema import Column
from railga.tables.validation.rows import cell_fault

#: For each column. One fault stands for all the rows with that value.
MOST_FAULTS = 10
_NUMBER = Column("", ("",), Number, None)
#: An id that reading would leave as it is.
_PLAIN_ID = re.compile(r"[A-Za-z0-9_-]+")


def each(section: Section, frame: Frame, header: str, convert: Callable[[object], object]) -> Cells:
    """A column with each value converted. One that raises `ValueError` is a fault, and becomes `None`."""
    cells, errors = frame.columns[header].converted(convert)
    refuse_values(section, frame, header, errors)
    return cells


def refuse_values(section: Section, frame: Frame, header: str, errors: dict[int, ValueError]) -> None:
    if not errors:
        return
    cells, place, label = frame.columns[header], frame.source.name, frame.labels.get(header, header)
    first, counts = cells.first_rows(), np.bincount(cells.codes)
    shown = sorted(errors, key=first.__getitem__)[:MOST_FAULTS]
    faults = [
        cell_fault(errors[n], cells.values[n], place, int(frame.numbers[first[n]]), label) for n in shown
    ]
    stated = f'give its decimal mark in [{section.name}], as decimal = "," or decimal = "."'
    faults = [replace(fault, remedy=stated) if "--decimal" in fault.remedy else fault for fault in faults]
    if more := int(counts[list(errors)].sum()) - len(shown):
        faults[-1] = replace(
            faults[-1], message=f"{faults[-1].message} ({more:,} more rows of this column are wrong too)"
        )
    section.add(*faults)


def is_whole(section: Section, column: Column) -> bool:
    """Lengths of time are whole minutes, but those of lines are summed first."""
    return column.is_duration and (section.name, column.field) != ("track", "minutes")


def typed(
    section: Section,
    frame: Frame,
    column: Column,
    header: str,
    notation: Notation,
    with_colon: Callable[[object], object] | None = None,
) -> Cells:
    """`with_colon` is for a column of times that is written as hhmm."""
    values, factor, filling = (
        frame.columns[header].values,
        section.scale.get(column.field),
        section.fill.get(column.field),
    )

    is_id, is_rounded = column.hint == Id, is_whole(section, column)

    def number(cell: object) -> object:
        found = notation.parse(cell) if type(cell) is str else _NUMBER.read(cell, notation)
        if factor is None:
            return found
        scaled = rounded(factor * found)  # type: ignore[operator]
        return math.floor(scaled + 0.5) if is_rounded and 0 <= scaled < math.inf else scaled

    def length(cell: object) -> object:
        """2:40 says its own unit, and so is not scaled."""
        if ":" in shown_time(cell) or isinstance(cell, Moment):
            return in_minutes(cell)
        if factor in (None, 1):
            refuse_shown_unit(cell)
        value = number(trim(cell) if type(cell) is str else cell)
        if is_rounded and isinstance(value, float) and value > 0 and not value.is_integer():
            remedy = f"round it, or have the column rounded by scale = {{ {column.header} = 1 }}"
            raise ValueError("is not a whole number", remedy)
        return value

    def read(cell: object) -> object:
        if is_id and type(cell) is str and _PLAIN_ID.fullmatch(cell):
            return cell
        if is_blank(cell):
            if filling is None and column.required:
                raise ValueError(
                    "a value is needed", "enter one, give one with fill, or leave the row out with skip"
                )
            return filling
        if isinstance(cell := with_colon(cell) if with_colon else cell, FailedCell):
            raise ValueError(*cell.complaint)
        if column.is_duration:
            value = tuple(map(length, to_list(cell))) if column.is_list else length(cell)
            if not is_rounded and isinstance(value, float) and value > 0:
                return _NUMBER.read(value, notation)
        else:
            value = number(cell) if column.numeric else cell
        if column.field in AXES and column.hint != Number and isinstance(value, float) and abs(value) > 360:
            raise ValueError("is not in degrees", NAME_CRS.format(section.name))
        return column.read(value, notation)

    if column.numeric and not column.is_duration and len(values) > 1000 and column.hint.__origin__ is float:
        # If the least and the greatest of many numbers are within the column's bounds, all are.
        try:
            found: list[float] = list(map(number, values))  # type: ignore[arg-type]
            column.read(min(found), notation), column.read(max(found), notation)
            return Cells(found, frame.columns[header].codes)
        except (ValueError, TypeError):
            pass
    return each(section, frame, header, read)


def rounded(number: float) -> float:
    """Without the noise that multiplying and adding leave in the last digits."""
    return float(f"{number:.15g}")
