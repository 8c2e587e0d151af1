"""The account of an import: where every row and car went."""

import math
from collections.abc import Iterator, Mapping
from dataclasses import asdict, dataclass, field
from typing import Any

from railga.errors import shown, some

MOST_NAMED = 8


@dataclass
class TableAccount:
    """`read` rows are `kept`, `merged` into those, or `left_out` for a reason.

    `unread` are the file's columns that were not used. Traffic also has cars, counted in the rows that `where` selects.
    `doubtful` counts, by reason, the rows that a note warns of.
    """

    read: int = 0
    kept: int = 0
    merged: int = 0
    left_out: dict[str, int] = field(default_factory=dict)
    cars_read: float | None = None
    cars_kept: float | None = None
    cars_left_out: dict[str, float] = field(default_factory=dict)
    unread: list[str] = field(default_factory=list)
    doubtful: dict[str, int] = field(default_factory=dict)


@dataclass
class Account:
    """`cut_off` are the yards that no links join to the largest group of yards."""

    tables: dict[str, TableAccount] = field(default_factory=dict)
    cut_off: list[str] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)

    def as_dict(self) -> dict[str, Any]:
        return asdict(self)

    def __str__(self) -> str:
        lines = [line for name, table in self.tables.items() for line in _lines(name, table)]
        if self.cut_off:
            lines.append(f"Cut off from the other yards: {', '.join(self.cut_off)}")
        return "\n".join([*lines, *(f"Note: {note}" for note in self.notes)])


def leave_out(table: TableAccount, reason: str, rows: int, cars: float | None = None) -> None:
    if rows:
        table.left_out[reason] = table.left_out.get(reason, 0) + rows
        if cars is not None:
            table.cars_left_out[reason] = table.cars_left_out.get(reason, 0.0) + cars


def some_of(values: Mapping[Any, object] | list[Any], most: int = MOST_NAMED) -> str:
    """The first few, quoted."""
    return some(list(map(shown, values)), most)


def _lines(name: str, table: TableAccount) -> Iterator[str]:
    merged = f", {table.merged:,} merged into those" if table.merged else ""
    out = f", {sum(table.left_out.values()):,} left out" if table.left_out else ""
    yield f"{name}: {table.read:,} read, {table.kept:,} kept{merged}{out}"
    if table.cars_read is not None:
        left = math.fsum(table.cars_left_out.values())
        yield f"  cars: {table.cars_read:,.2f} read, {table.cars_kept:,.2f} kept, {left:,.2f} left out"
    for reason, rows in table.left_out.items():
        cars = f" with {table.cars_left_out[reason]:,.2f} cars" if reason in table.cars_left_out else ""
        yield f"  {rows:,}{cars}: {reason}"
    yield from (f"  {rows:,} in doubt: {reason}" for reason, rows in table.doubtful.items())
    if table.unread:
        yield f"  columns not read: {some_of(table.unread, 12)}"
