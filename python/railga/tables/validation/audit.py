"""Checks across rows. They see every cell that could be read, so one bad cell hides no other fault."""

import warnings
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from itertools import pairwise
from operator import itemgetter
from typing import Any

from railga.errors import Fault, InputWarning, shown
from railga.tables.cells.values import cell_text
from railga.tables.names import key

#: The fields of a row that could be read, and such rows with their numbers.
Values = dict[str, Any]
Rows = list[tuple[int, Values]]


@dataclass
class Draft:
    """A table part-way to being valid: by row, its number and the fields that could be read.

    `unused` holds the headers of the user's own columns, each with a hint or none.
    """

    place: str
    labels: dict[str, str]
    rows: Rows = field(default_factory=list)
    unused: dict[str, str] = field(default_factory=dict)


class Audit:
    """What a problem's `audit` hook works with. Tables and fields go by their Python names."""

    def __init__(self, drafts: Mapping[str, Draft], parameters: Values) -> None:
        self._drafts = drafts
        self.parameters = parameters
        self.faults: list[Fault] = []

    def cells(self, table: str, *fields: str) -> Iterator[tuple[int, tuple[Any, ...]]]:
        """The position and values of each row in which all of `fields` could be read."""
        if table in self._drafts:
            pick, is_one = itemgetter(*fields), len(fields) == 1
            for position, (_, values) in enumerate(self._drafts[table].rows):
                try:
                    found = pick(values)
                except KeyError:
                    continue
                yield position, (found,) if is_one else found

    def has(self, table: str) -> bool:
        return table in self._drafts

    def complete(self, table: str, *fields: str) -> bool:
        """Whether the table is there, with `fields` readable in every row."""
        draft, wanted = self._drafts.get(table), set(fields)
        return draft is not None and all(values.keys() >= wanted for _, values in draft.rows)

    def fault(self, table: str, position: int, name: str, message: str, remedy: str = "") -> None:
        """Report a cell. `message` continues a sentence that starts with the cell's value."""
        draft = self._drafts[table]
        number, values = draft.rows[position]
        value, column = shown(cell_text(values[name])), draft.labels[name]
        self.faults.append(
            Fault(source=draft.place, row=number, column=column, value=value, message=message, remedy=remedy)
        )

    def warn(self, table: str, position: int, message: str) -> None:
        """Of a row that is valid, but seldom what was meant."""
        draft = self._drafts[table]
        warnings.warn(f"{draft.place}, row {draft.rows[position][0]}: {message}", InputWarning, stacklevel=2)

    def settle(self, table: str, position: int, name: str, value: object) -> None:
        """Gives a cell the value that it has in the light of others."""
        self._drafts[table].rows[position][1][name] = value

    def unique(self, table: str, *fields: str, either_way: bool = False) -> None:
        """No two rows agree in `fields`; with `either_way`, not in another order either."""
        first: dict[tuple[object, ...], int] = {}
        for position, values in self.cells(table, *fields):
            earlier = first.setdefault(tuple(sorted(values)) if either_way else values, position)
            if earlier != position:
                others = "".join(f"to {shown(value)} " for value in values[1:])
                message = f"{others}is already in row {self._drafts[table].rows[earlier][0]}"
                remedy = "list it once: it holds both ways" if either_way else "rename or remove one of them"
                self.fault(table, position, fields[0], message, remedy)

    def known(self, table: str, *fields: str, among: str) -> None:
        """Each of `fields`, or each item where it is a list, is an id of the table `among`."""
        ids = {value for _, (value,) in self.cells(among, "id")}
        if not ids and not self.complete(among, "id"):
            return
        alike: dict[str, str] = {}
        for name in fields:
            for position, (value,) in self.cells(table, name):
                if value in ids:
                    continue
                listed = isinstance(value, tuple)
                for item in value if listed else (value,):
                    if item is not None and item not in ids:
                        message = f"holds {shown(item)}, which is" if listed else "is"
                        alike = alike or {key(value).lstrip("0"): value for value in sorted(ids)}
                        match = alike.get(key(item).lstrip("0"))
                        remedy = f"did you mean {shown(match)}?" if match else "correct it, or add it there"
                        if match and key(match) != key(item):
                            remedy += (
                                " Leading zeros count, and a spreadsheet keeps them only in a cell of text"
                            )
                        self.fault(table, position, name, f"{message} not an id in {among}", remedy)

    def needed(self, table: str, name: str, remedy: str) -> None:
        """Every row has a value in an optional column."""
        if lacking := [position for position, (value,) in self.cells(table, name) if value is None]:
            draft = self._drafts[table]
            rows: list[int | None] = (
                [None] if len(lacking) == len(draft.rows) > 1 else [draft.rows[at][0] for at in lacking]
            )
            message = "a value is needed" + " in every row" * (rows == [None])
            self.faults += (
                Fault(source=draft.place, row=row, column=draft.labels[name], message=message, remedy=remedy)
                for row in rows
            )

    def different(self, table: str, start: str, end: str) -> None:
        """The two ends of each row differ."""
        for position, (a, b) in self.cells(table, start, end):
            if a == b:
                self.fault(table, position, end, "is at both ends", "correct one end, or remove the row")

    def journeys(self, table: str) -> None:
        """Each row goes from one known yard to another."""
        self.known(table, "origin", "destination", among="yards")
        self.different(table, "origin", "destination")

    def paths(self, table: str, *, may_repeat: bool = False) -> None:
        """Each row's `path` runs over links between two yards, and passes none twice unless it `may_repeat`."""
        self.known(table, "path", among="yards")
        yards = {value for _, (value,) in self.cells("yards", "id")}
        links = {frozenset(ends) for _, ends in self.cells("links", "origin", "destination")}
        for position, (path,) in self.cells(table, "path"):
            gaps = [hop for hop in pairwise(path) if frozenset(hop) not in links and yards.issuperset(hop)]
            if len(path) < 2:
                self.fault(table, position, "path", "has one yard", "list every yard passed, as in A > B > C")
            elif len(set(path)) < len(path) and not may_repeat:
                self.fault(table, position, "path", "passes a yard twice", "make it two rows")
            elif gaps and self.complete("links", "origin", "destination"):
                message = f"goes from {shown(gaps[0][0])} to {shown(gaps[0][1])}, which no link joins"
                self.fault(table, position, "path", message, "list every yard passed, or add the link")

    def filled(self, table: str) -> None:
        """The table, if it is there, has a row."""
        if (draft := self._drafts.get(table)) is not None and not draft.rows:
            self.faults.append(Fault(source=draft.place, message="has no rows", remedy="add at least one"))

    def network(self) -> None:
        """The checks of `yards` and `links`."""
        self.unique("yards", "id")
        self.journeys("links")
        self.unique("links", "origin", "destination", either_way=True)
