"""Reading a plan back from the sheets that a planner has edited, in a workbook or a folder."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from typing import Generic

from railga.errors import Fault, InputError, warn
from railga.names import key
from railga.tables.base import InstanceT, PlanT
from railga.tables.forms.sheets import YARD_NAMES
from railga.tables.raw.from_grid import header_words, to_table, warn_of_hidden
from railga.tables.raw.grid import Grid
from railga.tables.raw.table import RawTable
from railga.tables.validation.headers import warn_of_unused
from railga.tables.validation.rows import TypedTable, read_rows


@dataclass(frozen=True)
class EditedSheet:
    """A sheet that is read: its row class, and the columns that are worked out again and so ignored."""

    row_type: type
    derived: Sequence[str]
    #: A plan is whole without an optional sheet, so rows of it that cannot be read are passed over with a warning.
    is_optional: bool = False
    #: Without it, the plan has no such rows.
    may_be_absent: bool = False
    #: Takes its cells before they are read.
    prepare: Callable[[RawTable], RawTable] | None = None


@dataclass(frozen=True)
class PlanSheets(Generic[InstanceT, PlanT]):
    """`assemble` makes the plan from the rows of `sheets`, with the instance if there is one."""

    sheets: Mapping[str, EditedSheet]
    assemble: Callable[[Mapping[str, TypedTable], InstanceT | None, list[Fault]], PlanT]
    #: For a sheet that is missing.
    remedy: str = "start from a plan that `railga solve -o` wrote"
    #: Whether `assemble` passes over the cells that could not be read, and so can add its faults to theirs.
    takes_faulty_rows: bool = False

    def read(
        self, find: Callable[[str, set[str]], Grid | None], place: str, instance: InstanceT | None
    ) -> PlanT:
        """`find` takes a sheet's name and the keys of its headers."""
        faults: list[Fault] = []
        tables, is_whole = {}, True
        for name, sheet in self.sheets.items():
            words = set(header_words(sheet.row_type))
            grid = find(name, words) or (find(name.removesuffix("s"), words) if sheet.may_be_absent else None)
            if (grid is None and sheet.is_optional) or (sheet.may_be_absent and not (grid and grid.rows)):
                continue
            if grid is None:
                faults.append(
                    Fault(source=place, message=f"is not a plan: it has no {name!r}", remedy=self.remedy)
                )
                is_whole = False
                continue
            warn_of_hidden(grid)
            own: list[Fault] = [] if sheet.is_optional else faults
            table = to_table(name, grid, grid.source.name, words, own)
            derived = set(map(key, (*sheet.derived, *YARD_NAMES.values())))
            tables[name] = read_rows(
                sheet.prepare(table) if sheet.prepare else table, sheet.row_type, derived, own
            )
            if own and sheet.is_optional:
                warn(f"{own[0]} (such rows were passed over)")
        can_go_on = not faults or (is_whole and self.takes_faulty_rows)
        plan = self.assemble(tables, instance, faults) if can_go_on else None
        if plan is None or faults:
            raise InputError(faults)
        warn_of_unused(place, {name: typed.unused for name, typed in tables.items()})
        return plan
