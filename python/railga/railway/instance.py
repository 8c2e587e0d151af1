"""The short ways to write a railway's tables: no yards or ids, a matrix, links both ways, rows that go nowhere."""

import math
from collections.abc import Iterator, Mapping
from contextlib import suppress

from railga.errors import Fault, rows_text, shown
from railga.names import key
from railga.railway.figures import counted
from railga.railway.matrix import matrix_table
from railga.railway.rows import GEOMETRY, is_traffic
from railga.railway.times import from_other_end
from railga.railway.totals import confirmed, is_bare_label, labels_among
from railga.tables import BaseInstance
from railga.tables.cells.values import cell_text, id_or_none
from railga.tables.raw.from_grid import header_words, to_table
from railga.tables.raw.grid import Grid
from railga.tables.raw.table import RawTable
from railga.tables.schema import carried_by, columns_by_key, columns_of
from railga.tables.validation.rows import TypedTable, Values


class RailwayInstance(BaseInstance):
    """What every problem's instance derives from."""

    @classmethod
    def _written_out(cls, tables: dict[str, RawTable], faults: list[Fault]) -> dict[str, RawTable]:
        return _completed(cls, tables, faults)

    @classmethod
    def _tidy(cls, tables: Mapping[str, TypedTable], place: str, faults: list[Fault]) -> list[str]:
        loops = _without_loops(cls, tables, faults)
        said = [f"{place}: {loops}" if place else loops] * bool(loops)
        return said if faults else [*said, *_totals(cls, tables)]


def _completed(declared: type, tables: dict[str, RawTable], faults: list[Fault]) -> dict[str, RawTable]:
    """With the yards, the rows of a matrix and the ids that the input left to us."""
    tables = dict(tables)
    if "yards" not in tables and (links := tables.get("links")) is not None:
        ends = _ids(links, ("from", "to", "origin", "destination"))
        yards = RawTable(links.source, name="yards", place=links.place, is_spoilt=links.is_spoilt)
        tables["yards"] = yards.with_records([(row, {"id": yard}) for yard, row in ends.items()], ["id"])
    for name, table in tables.items():
        if is_traffic(row_type := columns_by_key(declared)[key(name)].row_type):
            tables[name] = _numbered(
                _as_rows(table, row_type, tables.get("yards"), faults) if row_type._may_be_matrix else table
            )
    return tables


def _ids(table: RawTable, words: tuple[str, ...]) -> dict[str, int]:
    """The ids in those columns, each with the first row that has it."""
    columns = (cells for header, cells in table.columns.items() if key(header) in words)
    firsts = sorted(
        (row, place, name)
        for place, cells in enumerate(columns)
        for row, name in zip(cells.first_rows().tolist(), map(id_or_none, cells.values), strict=True)
        if name is not None
    )
    found: dict[str, int] = {}
    for row, _, name in firsts:
        found.setdefault(name, int(table.numbers[row]))
    return found


def _as_rows(table: RawTable, row_type: type, yards: RawTable | None, faults: list[Fault]) -> RawTable:
    grid = table.grid
    if grid is None and len(table) and not (table.header_of("origin") and table.header_of("destination")):
        body = [(number, list(cells.values())) for number, cells in table.records()]
        grid = Grid(table.source, [(0, table.headers), *body])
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
    if table.is_spoilt or table.header_of("id"):
        return table
    return table.with_column("id", [str(number) for number in range(1, len(table) + 1)])


def _without_loops(declared: type, tables: Mapping[str, TypedTable], faults: list[Fault]) -> str:
    """Takes out the rows that repeat a link or go nowhere. Returns what must be said of the latter, if anything."""
    said = []
    for name, typed in tables.items():
        row_type = columns_by_key(declared)[key(name)].row_type
        has_ends = name == "links" or is_traffic(row_type)
        if has_ends and (loops := [entry for entry in typed.rows if _is_loop(entry[1])]):
            typed.rows = [entry for entry in typed.rows if not _is_loop(entry[1])]
            total = math.fsum(row.get("cars", 0) for _, row in loops)
            cars = "" if name == "links" else f" with {total:,.10g} cars"
            first = f"the first is row {loops[0][0]}, at {shown(loops[0][1]['origin'])}"
            said.append(f"{counted(len(loops), 'row')} of {name}{cars} ({first})")
        if name == "links":
            _merge_directions(typed, row_type, faults)
    return f"what goes from a yard to itself was left out: {'; '.join(said)}" if said else ""


def _is_loop(row: Values) -> bool:
    return bool(row.get("origin", 0) == row.get("destination"))


def _totals(declared: type, tables: Mapping[str, TypedTable]) -> Iterator[str]:
    """An instance is read as it stands, so they are only warned of. Rows that a program made have none."""
    for name, typed in (entry for entry in tables.items() if entry[1].has_header):
        rows, found = [row for _, row in typed.rows], []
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
            listed = rows_text([typed.rows[place][0] for place in found])
            message = f"what looks like a total was read among the {name}; if it is one, remove it"
            yield f"{typed.place}, {listed}: {message}"


def _merge_directions(typed: TypedTable, row_type: type, faults: list[Fault]) -> None:
    """A link's way back joins its way out. Any further row between the two yards is left to the audit."""
    waiting: dict[tuple[object, object], tuple[int, Values]] = {}
    kept, fields = [], [column.field for column in columns_of(row_type)][2:]
    may_be_own = {column.field for column in columns_of(row_type) if column.may_be_own}
    for number, row in typed.rows:
        ends = row.get("origin"), row.get("destination")
        if None in ends or (earlier := waiting.pop(ends[::-1], None)) is None:
            waiting.setdefault(ends, (number, row))
            kept.append((number, row))
        elif differ := [
            name for name in fields if name in row and row[name] != earlier[1].get(name, row[name])
        ]:
            there, here = (_link_text(each, typed, fields) for each in (earlier[1], row))
            message = f"the link {here} is already in row {earlier[0]}, as {there}"
            remedy = "a link holds both ways: make the two rows agree, or remove one"
            # A fault in a column that may be the user's own sets that aside.
            named = differ if may_be_own.issuperset(differ) else ["origin"]
            faults += (typed.fault(number, typed.labels[name], None, message, remedy) for name in named)
        elif "extra" in row:
            notes = earlier[1].get("extra", ())
            back = (
                _as_way_back(notes, row["extra"], row.get("distance"))
                if key("minutes_back") in carried_by(row_type)
                else row["extra"]
            )
            earlier[1]["extra"] = _both_notes(notes, back)
    typed.rows = kept


def _link_text(row: Values, typed: TypedTable, fields: list[str]) -> str:
    values = (f"{typed.labels[name]} {cell_text(row[name])}" for name in fields if row.get(name) is not None)
    return f"{shown(row['origin'])} to {shown(row['destination'])} ({', '.join(values)})"


def _as_way_back(
    there: tuple[tuple[str, str], ...], back: tuple[tuple[str, str], ...], distance: float | None
) -> tuple[tuple[str, str], ...]:
    """Minutes and sidings that a later stage reads keep their direction."""
    given, notes = dict(there), []
    for header, text in back:
        if key(header) == "sidings" and distance is not None:
            with suppress(ValueError):
                seen = from_other_end(list(map(float, text.split(">"))), distance)
                text = cell_text(seen)
                text = (
                    given[header]
                    if header in given and tuple(map(float, given[header].split(">"))) == seen
                    else text
                )
        notes.append(
            ("minutes_back" if key(header) == "minutes" and given.get(header, text) != text else header, text)
        )
    return tuple(notes)


def _both_notes(
    first: tuple[tuple[str, str], ...], second: tuple[tuple[str, str], ...]
) -> tuple[object, ...]:
    notes = dict(first)
    for header, text in second:
        if notes.setdefault(header, text) != text and key(header) != GEOMETRY:
            notes[header] += f" / {text}"
    return tuple(notes.items())
