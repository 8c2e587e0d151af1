"""The ordinary forms of tables: no yards, no ids, a matrix, links listed both ways, and rows that go nowhere."""

import math
import warnings
from collections.abc import Mapping
from dataclasses import replace

from railga.errors import Fault, InputWarning, shown
from railga.railway.matrix import id_or_none, matrix_table
from railga.railway.totals import confirmed, is_bare_label, labels_among, rows_text
from railga.tables.cells.values import cell_text
from railga.tables.names import key
from railga.tables.raw.from_grid import header_words, to_table
from railga.tables.raw.table import Grid, RawRow, RawTable
from railga.tables.schema import columns_by_key, columns_of, is_traffic
from railga.tables.validation.audit import Draft, Values

#: The column of a link's shape. It stays among the user's own, since only maps read it.
GEOMETRY = "geometry"
#: The column that marks shipments of empty cars. So does it, since only `derive` reads it.
EMPTY = "empty"


def completed(declared: type, tables: dict[str, RawTable], faults: list[Fault]) -> dict[str, RawTable]:
    """With the yards, the rows of a matrix and the ids that the input left to us."""
    tables = dict(tables)
    if "yards" not in tables and (links := tables.get("links")) is not None:
        ends = _ids(links, ("from", "to", "origin", "destination"))
        rows = None if links.rows is None else [RawRow(row, {"id": yard}) for yard, row in ends.items()]
        tables["yards"] = RawTable("yards", links.source, links.place, rows, ["id"])
    for name, table in tables.items():
        if is_traffic(row_type := columns_by_key(declared)[key(name)].row_type):
            may_be_matrix = "origin" in columns_by_key(row_type)
            tables[name] = _numbered(
                _as_rows(table, row_type, tables.get("yards"), faults) if may_be_matrix else table
            )
    return tables


def _ids(table: RawTable, words: tuple[str, ...]) -> dict[str, int]:
    """The ids in those columns, each with the first row that has it."""
    found: dict[str, int] = {}
    for row in table.rows or ():
        for header, cell in row.cells.items():
            if key(header) in words and (name := id_or_none(cell)) is not None:
                found.setdefault(name, row.number)
    return found


def _as_rows(table: RawTable, row_type: type, yards: RawTable | None, faults: list[Fault]) -> RawTable:
    grid = table.grid
    if grid is None and table.rows and not {"origin", "destination"} <= set(map(key, table.rows[0].cells)):
        headers = table.all_headers()
        if not {"origin", "destination"} <= set(map(key, headers)):
            body = [(row.number, [row.cells.get(header) for header in headers]) for row in table.rows]
            grid = Grid(table.source, [(0, headers), *body])
    if grid is None:
        return table
    known = _ids(yards, ("id",)) if yards else {}
    if matrix := matrix_table(table.name, grid, table.place, known, faults):
        return matrix
    return (
        table
        if table.grid is None
        else to_table(table.name, grid, table.place, header_words(row_type), faults)
    )


def _numbered(table: RawTable) -> RawTable:
    headers = table.headers or (header for row in table.rows or () for header in row.cells)
    if table.rows is None or any(key(header) == "id" for header in headers):
        return table
    rows = [replace(row, cells={"id": str(n), **row.cells}) for n, row in enumerate(table.rows, 1)]
    return replace(table, rows=rows, headers=None if table.headers is None else ["id", *table.headers])


def tidy(declared: type, drafts: Mapping[str, Draft], faults: list[Fault]) -> str:
    """Takes out the rows that repeat a link or go nowhere. Returns what must be said of the latter, if anything."""
    said = []
    for name, draft in drafts.items():
        row_type = columns_by_key(declared)[key(name)].row_type
        if name == "links" or is_traffic(row_type):
            loops = [
                (number, row) for number, row in draft.rows if row.get("origin", 0) == row.get("destination")
            ]
            if loops:
                draft.rows = [
                    entry for entry in draft.rows if entry[1].get("origin", 0) != entry[1].get("destination")
                ]
                cars = (
                    ""
                    if name == "links"
                    else f" with {math.fsum(row.get('cars', 0) for _, row in loops):,.10g} cars"
                )
                first = f"the first is row {loops[0][0]}, at {shown(loops[0][1]['origin'])}"
                said.append(f"{len(loops):,} row{'s' * (len(loops) > 1)} of {name}{cars} ({first})")
        if name == "links":
            _merge_directions(draft, [column.field for column in columns_of(row_type)][2:], faults)
            draft.unused = {header: hint for header, hint in draft.unused.items() if key(header) != GEOMETRY}
        if name == "shipments":
            draft.unused = {header: hint for header, hint in draft.unused.items() if key(header) != EMPTY}
    return f"what goes from a yard to itself was left out: {'; '.join(said)}" if said else ""


def warn_of_totals(declared: type, drafts: Mapping[str, Draft]) -> None:
    """An instance is read as it stands, so they are not left out."""
    for name, draft in drafts.items():
        rows, found = [row for _, row in draft.rows], []
        if name == "yards":
            found = [place for place, row in enumerate(rows) if is_bare_label(row["id"])]
        elif is_traffic(columns_by_key(declared)[key(name)].row_type):
            texts = [(row["id"], *(text for _, text in row.get("extra", ()))) for row in rows]
            if labels := labels_among({text for row in texts for text in row}):
                found = confirmed(
                    (place for place, row in enumerate(texts) if not labels.isdisjoint(row)),
                    [[row.get(end) for row in rows] for end in ("origin", "destination")],
                    [row["cars" if "cars" in row else "volume"] for row in rows],
                )
        if found:
            listed = rows_text([draft.rows[place][0] for place in found])
            message = f"what looks like a total was read among the {name}; if it is one, remove it"
            warnings.warn(f"{draft.place}, {listed}: {message}", InputWarning, stacklevel=2)


def warn_of_loops(place: str, said: str) -> None:
    if said:
        warnings.warn(f"{place}: {said}" if place else said, InputWarning, stacklevel=2)


def _merge_directions(draft: Draft, fields: list[str], faults: list[Fault]) -> None:
    """A link's way back joins its way out. Any further row between the two yards is left to the audit."""
    waiting: dict[tuple[object, object], tuple[int, Values]] = {}
    kept = []
    for number, row in draft.rows:
        ends = row.get("origin"), row.get("destination")
        if None in ends or (earlier := waiting.pop(ends[::-1], None)) is None:
            waiting.setdefault(ends, (number, row))
            kept.append((number, row))
        elif any(name in row and name in earlier[1] and row[name] != earlier[1][name] for name in fields):
            there, here = (_link_text(each, draft, fields) for each in (earlier[1], row))
            message = f"the link {here} is already in row {earlier[0]}, as {there}"
            remedy = "a link holds both ways: make the two rows agree, or remove one"
            faults.append(
                Fault(
                    source=draft.place,
                    row=number,
                    column=draft.labels["origin"],
                    message=message,
                    remedy=remedy,
                )
            )
        elif "extra" in row:
            earlier[1]["extra"] = _both_notes(earlier[1].get("extra", ()), row["extra"])
    draft.rows = kept


def _link_text(row: Values, draft: Draft, fields: list[str]) -> str:
    values = (f"{draft.labels[name]} {cell_text(row[name])}" for name in fields if row.get(name) is not None)
    return f"{shown(row['origin'])} to {shown(row['destination'])} ({', '.join(values)})"


def _both_notes(
    first: tuple[tuple[str, str], ...], second: tuple[tuple[str, str], ...]
) -> tuple[object, ...]:
    notes = dict(first)
    for header, text in second:
        if notes.setdefault(header, text) != text and key(header) != GEOMETRY:
            notes[header] += f" / {text}"
    return tuple(notes.items())
