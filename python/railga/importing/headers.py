"""Which of a file's headers each name in a section means."""

import re
from collections.abc import Mapping
from dataclasses import replace

from railga.importing.account import some_of
from railga.importing.frame import Frame
from railga.importing.recipe import Section
from railga.names import key, suggestion
from railga.tables.schema import Column, hours_name

MOST_HEADERS_SHOWN = 60


def matches(frame: Frame, name: str) -> list[str]:
    return (
        [name] if name in frame.headers else [header for header in frame.headers if key(header) == key(name)]
    )


def _its_columns(frame: Frame) -> str:
    if not frame.headers:
        return "it has no columns"
    has_number = any(re.fullmatch(r"-?[\d.,]+", header) for header in frame.headers)
    hint = "; if that row is no header, name the columns with headers = [...]" * has_number
    return f"its columns are {some_of(list(frame.headers), MOST_HEADERS_SHOWN)}{hint}"


def find(section: Section, frame: Frame, label: str, name: str) -> str | None:
    found = matches(frame, name)
    if len(found) == 1:
        return found[0]
    if found:
        section.refuse(label, f"could be {' or '.join(map(repr, found))}", "spell it exactly", name)
    elif not label.startswith("columns") or not {"split", "split.column"} & section.refused:
        guess = suggestion(name, frame.headers)
        remedy = f"{guess} If not, {_its_columns(frame)}" if guess.endswith("?") else _its_columns(frame)
        section.refuse(label, f"is not a column of {frame.source.name}", remedy, name)
    return None


def headers_of(section: Section, frame: Frame, *, quiet: bool = False) -> dict[str, str]:
    """The header that gives each of railga's fields."""
    section = replace(section, faults=[], refused=set()) if quiet else section
    headers: dict[str, str] = {}
    for column in section.declared:
        label = f"columns.{column.header}"
        name = section.columns.get(column.field) or next(
            (s for s in column.spellings if matches(frame, s)), None
        )
        if column.field in section.stand_ins and not _stands_in(section, column, headers):
            continue
        if name is None and (hours := hours_name(column)) and matches(frame, hours):
            name = hours
            section.scale.setdefault(column.field, 60.0)
        is_excused = {label, f"fill.{column.header}", "columns", "split", "split.column"} & section.refused
        if name is not None:
            if header := find(section, frame, label, name):
                headers[column.field] = header
        elif _is_needed(section, column) and column.field not in section.fill and not is_excused:
            section.refuse(
                label,
                f"is missing, and {frame.source.name} has no such column",
                f"name it, or fill it; {_its_columns(frame)}",
            )
        elif column.field in section.scale and section.name != "track" and not is_excused:
            section.refuse(
                f"scale.{column.header}",
                "has no column to scale",
                f"name it in columns; {_its_columns(frame)}",
            )
    return headers


def _stands_in(section: Section, column: Column, headers: Mapping[str, str]) -> bool:
    """Unless it is asked for, it does so only in a table without a path, and for a column that is lacking."""
    is_lacking = headers.keys().isdisjoint((section.stand_ins[column.field], "path"))
    return is_lacking or column.field in section.columns


def _is_needed(section: Section, column: Column) -> bool:
    """Traffic may go without ids."""
    return column.required and not (
        column.field == "id" and any(c.field in ("cars", "volume") for c in section.declared)
    )
