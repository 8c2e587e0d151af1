"""Foreign files that stack their tables in one grid, each under a title, with names of their own."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace

from railga.errors import Fault, shown
from railga.names import key, nearest
from railga.tables.cells.values import cell_text, is_blank
from railga.tables.raw.from_grid import PARAMETER_WORDS, to_parameters, to_table
from railga.tables.raw.grid import Grid
from railga.tables.raw.table import RawInstance, RawTable


@dataclass(frozen=True)
class Section:
    """The section `title` holds our table `table`.

    `names` gives our name for each of its headers (or parameters), or `None` to drop that column. Our own
    names are understood too. With `numbered`, a row's id is its number from 1.
    """

    title: str
    table: str
    names: Mapping[str, str | None]
    numbered: bool = False

    @property
    def words(self) -> set[str]:
        if self.table == "parameters":
            return set(PARAMETER_WORDS)
        return {key(name) for pair in self.names.items() for name in pair if name}

    def translate(self, name: str, place: str, row: int | None, faults: list[Fault]) -> str | None:
        for theirs, ours in self.names.items():
            if key(name) in (key(theirs), key(ours or theirs)):
                return ours
        match = nearest(name, self.names)
        if match is None or self.names[match] is None:
            return name
        remedy = f"did you mean {match!r}?"
        faults.append(
            Fault(source=place, row=row, value=shown(name), message="is not a known name", remedy=remedy)
        )
        return self.names[match]


@dataclass(frozen=True)
class SectionedForm:
    problem: str
    sections: tuple[Section, ...]
    #: In a workbook, this and a section's title name its sheet.
    sheet_prefix: str = ""

    @property
    def words(self) -> set[str]:
        """The keys of all its headers."""
        return {word for section in self.sections for word in section.words}

    def to_raw(self, grid: Grid) -> RawInstance | None:
        """The tables under our names, or `None` if the grid is not in this form."""
        raw = RawInstance(grid.source.name, self.problem)
        return self._fill(raw, self._split(grid, raw.faults))

    def from_sheets(self, grids: Mapping[str, Grid], place: str) -> RawInstance | None:
        """The same from a workbook, which may give each section a sheet, or all one sheet, or do both."""
        by_key = {key(self.sheet_prefix + section.title): section for section in self.sections}
        parts = [(by_key[key(name)], grid) for name, grid in grids.items() if key(name) in by_key]
        apart = self._fill(RawInstance(place, self.problem), parts)
        others = (grid for name, grid in grids.items() if key(name) not in by_key)
        stacked = next((raw for grid in others if (raw := self.to_raw(grid)) and len(raw.tables) > 1), None)
        if apart and stacked:
            ours, theirs = _contents(apart), _contents(stacked)
            for section in (
                section for section, _ in parts if ours[section.table] != theirs.get(section.table)
            ):
                message = (
                    f"the section {section.title} differs from the sheet {self.sheet_prefix}{section.title}"
                )
                remedy = "make the two agree, or delete the one that is out of date"
                stacked.faults.append(Fault(source=stacked.place, message=message, remedy=remedy))
        return stacked or apart

    def _fill(self, raw: RawInstance, parts: list[tuple[Section, Grid]]) -> RawInstance | None:
        for section, part in parts:
            place = f"{part.source.name}, {section.title}"
            if section.table != "parameters":
                table = to_table(section.table, part, place, section.words, raw.faults)
                raw.tables.append(_translated(table, section, raw.faults))
                continue
            for entry in to_parameters(part, place, raw):
                if (name := section.translate(entry.name, place, entry.row, raw.faults)) is not None:
                    raw.parameters.append(replace(entry, name=name))
        return raw if parts else None

    def _split(self, grid: Grid, faults: list[Fault]) -> list[tuple[Section, Grid]]:
        titles = {section.title: section for section in self.sections}
        by_key = {key(title): section for title, section in titles.items()}
        words = self.words
        parts: list[tuple[Section, Grid]] = []
        rows: list[tuple[int, Sequence[object]]] = []
        for number, cells in grid.rows:
            texts = [cell_text(cell) for cell in cells if not is_blank(cell)]
            # A header whose first cell is merged across columns has a gap after it, as a title has.
            is_header = sum(key(text) in words for text in texts) > 1
            alone = _starts_alone(cells) and not is_header
            section = by_key.get(key(texts[0])) if alone else None
            if section is None and alone and parts and (match := nearest(texts[0], titles)):
                section = titles[match]
                value, remedy = shown(texts[0]), f"did you mean {match!r}?"
                faults.append(
                    Fault(
                        source=grid.source.name,
                        row=number,
                        value=value,
                        message="is not a section",
                        remedy=remedy,
                    )
                )
            if section is not None:
                rows = []
                parts.append((section, replace(grid, rows=rows)))
            elif parts:
                rows.append((number, cells))
            elif is_header:
                message, remedy = "is a header under no known title", f"use one of {', '.join(titles)}"
                faults.append(Fault(source=grid.source.name, row=number, message=message, remedy=remedy))
        return parts


def _contents(raw: RawInstance) -> dict[str, object]:
    tables: dict[str, object] = {
        table.name: [{h: c for h, c in cells.items() if not is_blank(c)} for _, cells in table.records()]
        for table in raw.tables
    }
    return tables | {"parameters": {entry.name: entry.value for entry in raw.parameters}}


def _starts_alone(cells: Sequence[object]) -> bool:
    """A title has no cell right beside it, as headers and data have, though a note may follow further on."""
    first = next((index for index, cell in enumerate(cells) if not is_blank(cell)), None)
    return first is not None and all(map(is_blank, cells[first + 1 : first + 2]))


def _translated(table: RawTable, section: Section, faults: list[Fault]) -> RawTable:
    if table.is_spoilt:
        return table
    names = {
        theirs: ours
        for theirs in table.headers
        if (ours := section.translate(theirs, table.place, table.header_row, faults)) is not None
    }
    columns = {ours: table.columns[theirs] for theirs, ours in names.items()}
    labels = {ours: theirs for theirs, ours in names.items()}
    table = replace(table, headers=list(names.values()), columns=columns, labels=labels)
    return (
        table.with_column("id", range(1, len(table) + 1))
        if section.numbered and not table.header_of("id")
        else table
    )
