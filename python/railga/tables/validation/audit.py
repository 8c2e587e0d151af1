"""Checks across rows. They see every cell that could be read, so one bad cell hides no other fault."""

from collections.abc import Iterator, Mapping
from operator import itemgetter
from typing import Any

from railga.errors import Fault, shown, warn
from railga.names import key
from railga.tables.cells.values import cell_text
from railga.tables.validation.rows import TypedTable, Values


class Audit:
    """What a problem's `audit` hook works with. Tables and fields go by their Python names."""

    def __init__(self, tables: Mapping[str, TypedTable], parameters: Values) -> None:
        self._tables = tables
        self.parameters = parameters
        self.faults: list[Fault] = []

    def cells(self, table: str, *fields: str) -> Iterator[tuple[int, tuple[Any, ...]]]:
        """The position and values of each row in which all of `fields` could be read."""
        if table in self._tables:
            pick, is_one = itemgetter(*fields), len(fields) == 1
            for position, (_, values) in enumerate(self._tables[table].rows):
                try:
                    found = pick(values)
                except KeyError:
                    continue
                yield position, (found,) if is_one else found

    def has(self, table: str) -> bool:
        return table in self._tables

    def complete(self, table: str, *fields: str) -> bool:
        """Whether the table is there, with `fields` readable in every row."""
        typed, wanted = self._tables.get(table), set(fields)
        return typed is not None and all(values.keys() >= wanted for _, values in typed.rows)

    def fault(self, table: str, position: int, name: str, message: str, remedy: str = "") -> None:
        """Report a cell. `message` continues a sentence that starts with the cell's value."""
        typed = self._tables[table]
        number, values = typed.rows[position]
        text = getattr(values[name], "text", "") or cell_text(values[name])
        self.faults.append(typed.fault(number, typed.labels[name], shown(text), message, remedy))

    def warn(self, table: str, position: int, message: str) -> None:
        """Of a row that is valid, but seldom what was meant."""
        typed = self._tables[table]
        warn(f"{typed.place}, row {typed.rows[position][0]}: {message}")

    def settle(self, table: str, position: int, name: str, value: object) -> None:
        """Gives a cell the value that it has in the light of others."""
        self._tables[table].rows[position][1][name] = value

    def unique(self, table: str, *fields: str, either_way: bool = False) -> None:
        """No two rows agree in `fields`; with `either_way`, not in another order either."""
        first: dict[tuple[object, ...], int] = {}
        for position, values in self.cells(table, *fields):
            earlier = first.setdefault(tuple(sorted(values)) if either_way else values, position)
            if earlier != position:
                others = "".join(f"to {shown(value)} " for value in values[1:])
                message = f"{others}is already in row {self._tables[table].rows[earlier][0]}"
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
            typed = self._tables[table]
            rows: list[int | None] = (
                [None] if len(lacking) == len(typed.rows) > 1 else [typed.rows[at][0] for at in lacking]
            )
            message = "a value is needed" + " in every row" * (rows == [None])
            self.faults += (typed.fault(row, typed.labels[name], None, message, remedy) for row in rows)

    def different(self, table: str, start: str, end: str) -> None:
        """The two ends of each row differ."""
        for position, (a, b) in self.cells(table, start, end):
            if a == b:
                self.fault(table, position, end, "is at both ends", "correct one end, or remove the row")

    def filled(self, table: str) -> None:
        """The table, if it is there, has a row."""
        if (typed := self._tables.get(table)) is not None and not typed.rows:
            self.faults.append(Fault(source=typed.place, message="has no rows", remedy="add at least one"))
