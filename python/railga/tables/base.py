"""What the instances and the plans of all problems have in common."""

from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import Any, ClassVar, NamedTuple, Self, TypeVar

from railga.errors import Fault
from railga.tables.raw.from_python import add_parameters, add_table
from railga.tables.raw.table import RawInstance, RawTable
from railga.tables.schema import Row, StandIn, tables_of
from railga.tables.validation.audit import Audit
from railga.tables.validation.instance import validate
from railga.tables.validation.rows import TypedTable

InstanceT = TypeVar("InstanceT", bound="BaseInstance")
PlanT = TypeVar("PlanT", bound="BasePlan")


class Origin(NamedTuple):
    """The files that an instance was made from, and the file or folder that holds it, if it was read as a whole."""

    files: tuple[Path, ...] = ()
    path: Path | None = None


class BaseInstance:
    """An instance that is valid once it exists.

    A problem subclasses this as `@dataclass(frozen=True, init=False, repr=False, kw_only=True)`, with a field
    `tuple[SomeRow, ...]` for each table (`| None = None` if it is optional) and a dataclass `parameters`.
    """

    problem: ClassVar[str]
    parameters: Any
    #: What a layout has kept of the files that it read, to lay out plans in their terms.
    _source: object = None
    _origin = Origin()
    #: By table, the columns that `_written_out` takes for those of its rows.
    _stand_ins: ClassVar[Mapping[str, tuple[StandIn, ...]]] = {}

    def __init__(self, *, parameters: object = None, **tables: object) -> None:
        """Each table is a data frame, or rows as dicts or typed objects; `parameters` may be a frame too."""
        self._fill(self._raw(parameters, tables), None)

    @classmethod
    def from_raw(cls, raw: RawInstance, overrides: Mapping[str, object] | None = None) -> Self:
        """The instance that a form found, with `overrides` in place of its own parameters."""
        instance = cls.__new__(cls)
        instance._fill(raw, overrides)
        return instance

    @classmethod
    def audit(cls, audit: Audit) -> None:
        """The hook for checks across rows and tables."""

    @classmethod
    def _written_out(cls, tables: dict[str, RawTable], faults: list[Fault]) -> dict[str, RawTable]:
        """The hook for shorter ways to write the tables."""
        return tables

    @classmethod
    def _tidy(cls, tables: Mapping[str, TypedTable], place: str, faults: list[Fault]) -> list[str]:
        """The hook for rows that are merged or left out before the audit. Returns warnings."""
        return []

    def tables(self) -> dict[str, tuple[Row, ...]]:
        """The rows of each table that is present."""
        found = {table.field: getattr(self, table.field) for table in tables_of(type(self))}
        return {name: rows for name, rows in found.items() if rows is not None}

    def with_parameters(self, /, **overrides: object) -> Self:
        """A copy with some parameters changed. `None` lifts a limit."""
        changed = self.from_raw(self._raw(self.parameters, self.tables()), overrides)
        vars(changed).update(
            {name: vars(self)[name] for name in ("_source", "_origin") if name in vars(self)}
        )
        return changed

    def __repr__(self) -> str:
        sizes = ", ".join(f"{len(rows)} {name}" for name, rows in self.tables().items())
        return f"<{self.problem} instance: {sizes}>"

    @classmethod
    def _raw(cls, parameters: object, tables: Mapping[str, object]) -> RawInstance:
        raw = RawInstance("", cls.problem)
        add_parameters(raw, parameters)
        for name, rows in tables.items():
            if rows is not None:
                add_table(raw, name, rows)
        return raw

    def _fill(self, raw: RawInstance, overrides: Mapping[str, object] | None) -> None:
        vars(self).update(validate(type(self), type(self), raw, overrides))


class BasePlan:
    """A plan: a frozen dataclass whose fields are its tables, as tuples of dataclasses that may nest."""

    problem: ClassVar[str]


def trusted(declared: type[InstanceT], **fields: object) -> InstanceT:
    """An instance made of rows that are known to be valid, without checking them again."""
    instance = declared.__new__(declared)
    vars(instance).update(fields)
    return instance


def with_source(instance: InstanceT, source: object) -> InstanceT:
    vars(instance)["_source"] = source
    return instance


def stand_ins_of(declared: type[BaseInstance], table: str) -> tuple[StandIn, ...]:
    return declared._stand_ins.get(table, ())


def source_of(instance: BaseInstance) -> object:
    return instance._source


def with_origin(instance: InstanceT, files: Iterable[Path], path: Path | None = None) -> InstanceT:
    vars(instance)["_origin"] = Origin(tuple(file.absolute() for file in files), path and path.absolute())
    return instance


def origin_of(instance: BaseInstance | None) -> Origin:
    return Origin() if instance is None else instance._origin
