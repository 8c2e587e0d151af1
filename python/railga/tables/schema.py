"""Columns and tables as declared by dataclasses; pydantic validates each cell by its field's type."""

import math
from collections.abc import Callable, Collection, Mapping, Sequence
from contextlib import suppress
from dataclasses import MISSING, dataclass, field, fields, is_dataclass
from functools import cache, cached_property
from types import NoneType, UnionType
from typing import (
    Annotated,
    Any,
    ClassVar,
    Literal,
    NamedTuple,
    TypeVar,
    Union,
    get_args,
    get_origin,
    get_type_hints,
)

from pydantic import TypeAdapter, ValidationError

from railga.names import key, nearest
from railga.spreadsheets.cells import FailedCell
from railga.tables.cells.clock import IN_MINUTES, READS_TIMES, as_written
from railga.tables.cells.dates import Moment, moment_kind
from railga.tables.cells.numerals import Notation
from railga.tables.cells.values import Amount, is_blank
from railga.tables.cells.weekdays import READS_DAYS

ValueT = TypeVar("ValueT")
Stages = Mapping[str, type]

_PLAIN, _MANY = (str, int, float), 50
_BOUNDS = {
    "greater_than_equal": "is less than {ge:g}",
    "greater_than": "is not above {gt:g}",
    "less_than_equal": "is more than {le:,.15g}",
    "literal_error": "is not {expected}",
}


@dataclass(frozen=True)
class Row:
    """A row of a table. `extra` keeps the user's own columns as (header, text); they never affect a plan."""

    extra: tuple[tuple[str, str], ...] = field(default=(), kw_only=True, compare=False, repr=False)
    #: By the name of a later stage: a row class of the columns that it reads. Here they are among the user's own, so
    #: that no stored file is refused for what they hold.
    _carried: ClassVar[Stages] = {}
    #: The keys of further such columns, which need no warning.
    _known_extra: ClassVar[Collection[str]] = ()
    #: Whether its table may be a matrix, with origins down the side.
    _may_be_matrix: ClassVar[bool] = False


class Header:
    """In `Annotated`, the header of a field's column where the two differ, then other accepted spellings."""

    def __init__(self, *spellings: str) -> None:
        self.spellings = spellings


def extension(default: ValueT, *, needs: str | None = None, may_be_own: bool = False) -> ValueT:
    """Declares a column or table for an optional rule. It is keyword-only, so it moves no positional argument.

    Stored files may use names like it for their own ends, so a near miss is only warned of. Without the table or
    parameter that it `needs`, even its exact name is the user's own. So is a faulty column that `may_be_own`.
    """
    return field(
        default=default,
        kw_only=True,
        metadata={"is_extension": True, "needs": needs, "may_be_own": may_be_own},
    )


@dataclass(frozen=True)
class Column:
    field: str
    spellings: tuple[str, ...]
    hint: Any
    default: object
    is_extension: bool = False
    needs: str | None = None
    may_be_own: bool = False

    def is_in_force(self, given: Collection[str]) -> bool:
        """`given` names the tables and the parameters that an instance has."""
        return self.needs is None or self.needs in given

    @property
    def header(self) -> str:
        return self.spellings[0]

    @property
    def required(self) -> bool:
        return self.default is MISSING

    @cached_property
    def numeric(self) -> bool:
        return (
            get_origin(self.hint) is Annotated and get_args(self.hint)[0] in (int, float) and not self.is_time
        )

    @cached_property
    def is_time(self) -> bool:
        return any(mark is READS_TIMES for mark in get_args(self.hint))

    @cached_property
    def is_duration(self) -> bool:
        return any(mark is IN_MINUTES for mark in get_args(self.hint))

    @cached_property
    def is_days(self) -> bool:
        return any(mark is READS_DAYS for mark in get_args(self.hint))

    @property
    def is_list(self) -> bool:
        return get_origin(self.hint) is Annotated and get_origin(get_args(self.hint)[0]) is tuple

    @cached_property
    def row_type(self) -> Any:
        """The class of the rows, if this field is itself a table."""
        inner = get_args(self.hint)[0] if get_origin(self.hint) is tuple else None
        return inner if is_dataclass(inner) else None

    @cached_property
    def _adapter(self) -> TypeAdapter[object]:
        return TypeAdapter(self.hint)

    @cached_property
    def _choices(self) -> dict[str, str]:
        return {key(word): word for word in get_args(self.hint)} if get_origin(self.hint) is Literal else {}

    def read(self, value: object, notation: Notation) -> object:
        """The typed value of a cell, or `ValueError(message, remedy)`."""
        if is_blank(value):
            if self.required:
                raise ValueError("a value is needed", "")
            return self.default
        if isinstance(value, FailedCell):
            raise ValueError(*value.complaint)
        if isinstance(value, Moment) and not (self.is_time or self.is_duration):
            wanted, style = self._wanted(), "a number" if self.numeric else "text"
            remedy = f"format the cell as {style}, and type the value again"
            raise ValueError(f"is {moment_kind(value)}, but {wanted} is wanted", remedy)
        if self._choices and isinstance(value, str):
            value = self._choices.get(key(value), value)
        try:
            found = self._adapter.validate_python(value, context=notation)
        except ValidationError as error:
            raise ValueError(*self._explain(error)) from None
        return as_written(found, value) if self.is_time and isinstance(found, int) else found

    def reader(self, cells: Sequence[Any], notation: Notation) -> Callable[[object], object]:
        """`read`, for these cells. If the least and the greatest of many numbers are within bounds, all are."""
        numbers: dict[object, float] = {}
        if self.numeric and len(cells) > _MANY:
            with suppress(ValueError, OverflowError):
                plain = (cell for cell in cells if type(cell) in _PLAIN and cell != "")
                found = {cell: (notation.parse(cell) if type(cell) is str else cell) + 0.0 for cell in plain}
                kind, _ = (type(self.read(pick(found.values()), notation)) for pick in (min, max))
                if all(map(float.is_integer if kind is int else math.isfinite, found.values())):
                    numbers = {cell: int(number) for cell, number in found.items()} if kind is int else found
        return lambda cell: (
            numbers[cell] if numbers and type(cell) in _PLAIN and cell != "" else self.read(cell, notation)
        )

    def _wanted(self) -> str:
        if self._choices:
            return " or ".join(map(repr, self._choices.values()))
        if self.is_days:
            return "a text such as Mo-Fr"
        if self.is_list:
            return "a list such as A > B > C"
        kind = get_args(self.hint)[0] if get_origin(self.hint) is Annotated else self.hint
        return {int: "a whole number", float: "a number", bool: "true or false"}.get(kind, "text")

    def _explain(self, error: ValidationError) -> tuple[str, str]:
        detail = error.errors()[0]
        context = detail.get("ctx", {})
        remedy = "for no limit, leave it empty" if self.field.startswith("max_") and self.default != 0 else ""
        if "error" in context:
            words = [*context["error"].args, remedy]
            return str(words[0]), str(words[1])
        if detail["type"] in _BOUNDS:
            remedy = remedy or "give a smaller number" * ("le" in context)
            return _BOUNDS[detail["type"]].format(**context), remedy
        return f"is not valid: {detail['msg'].lower()}", remedy


class StandIn(NamedTuple):
    """A column that a table may have in place of the field `replaces`."""

    column: Column
    replaces: str


@cache
def columns_of(declared: type) -> tuple[Column, ...]:
    """The fields of a dataclass: a row's columns, the parameters, or the tables of an instance or a plan."""
    hints = get_type_hints(declared, include_extras=True)
    columns = []
    for entry in fields(declared):
        if entry.name == "extra":
            continue
        hint = hints[entry.name]
        spellings: tuple[str, ...] = (entry.name,)
        if get_origin(hint) is Annotated and isinstance(hint.__metadata__[-1], Header):
            inner, *marks, header = get_args(hint)
            hint, spellings = Annotated[inner, *marks] if marks else inner, (*header.spellings, entry.name)
        if get_origin(hint) in (Union, UnionType):
            (hint,) = (option for option in get_args(hint) if option is not NoneType)
        columns.append(Column(entry.name, spellings, hint, entry.default, **entry.metadata))
    return tuple(columns)


@cache
def columns_by_key(declared: type) -> dict[str, Column]:
    return {key(spelling): column for column in columns_of(declared) for spelling in column.spellings}


def tables_of(declared: type) -> tuple[Column, ...]:
    return tuple(column for column in columns_of(declared) if column.row_type)


def misspelt(name: str, columns: Collection[Column]) -> Column | None:
    """The column or table of which `name` looks like a misspelling, if any."""
    by_header = {column.header: column for column in columns}
    return by_header.get(nearest(name, by_header) or "")


def hours_name(column: Column) -> str | None:
    """The name under which a column of minutes may be given in hours, as `max_hours` for `max_minutes`."""
    is_named = column.is_duration and not column.is_list and column.field.endswith("minutes")
    return column.field.removesuffix("minutes") + "hours" if is_named else None


class Carried(NamedTuple):
    """A column that takes effect in a later stage."""

    stage: str
    column: Column


@cache
def carried_by(row_type: Any) -> dict[str, Carried]:
    """By key. A column of minutes is there in hours too."""
    found = {}
    for stage, declared in getattr(row_type, "_carried", {}).items():
        for column in columns_of(declared):
            found[key(column.field)] = Carried(stage, column)
            if hours := hours_name(column):
                found[key(hours)] = Carried(stage, Column(hours, (hours,), Amount, None))
    return found


def parameters_type(instance_type: type) -> type:
    declared: type = columns_by_key(instance_type)["parameters"].hint
    return declared


def fields_of(declared: type, wider: object) -> dict[str, Any]:
    """Those of one dataclass, from an object that has more."""
    return {entry.name: getattr(wider, entry.name) for entry in fields(declared)}
