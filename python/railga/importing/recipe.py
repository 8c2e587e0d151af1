"""A recipe's sections, and the faults in them that need no file to be seen."""

import math
import re
from collections.abc import Callable, Collection, Mapping
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

from railga import registry
from railga.engine.problem import AnyProblem
from railga.errors import Fault, InputError, refusal, shown
from railga.importing.splitting import Split
from railga.names import key, suggestion
from railga.railway.rows import GEOMETRY
from railga.settings import read_toml
from railga.tables import Amount, Id, Latitude, Longitude, Number, Text
from railga.tables.base import stand_ins_of
from railga.tables.cells.numerals import Notation
from railga.tables.forms.text import ReadOptions
from railga.tables.schema import Carried, Column, carried_by, columns_of, hours_name, tables_of

MAX_PATTERN = 1000
#: In metres.
MAX_TOLERANCE = 5000

_PLACES = (
    Column("yard", ("yard",), Id, None),
    Column("lon", ("lon", "longitude", "lng"), Longitude, None),
    Column("lat", ("lat", "latitude"), Latitude, None),
)
_TRACK = (
    Column("origin", ("from",), Id, None),
    Column("destination", ("to",), Id, None),
    Column("distance", ("distance",), Amount, None),
    Column("yard", ("yard",), Id, None),
)
_KEYS = (
    "file",
    "sheet",
    "decimal",
    "encoding",
    "headers",
    "hidden",
    "where",
    "skip",
    "split",
    "columns",
    "scale",
    "fill",
)
_OWN_KEYS = {
    "yards": ("crs", "repeated"),
    "links": ("prune",),
    "places": ("within", "unknown", "crs"),
    "track": ("tolerance", "prune", "crs", "turn_at_crossings"),
}
#: The further names of `lon` and `lat` in a section that has a `crs`.
_PROJECTED = {"lon": ("x", "x_coord", "easting"), "lat": ("y", "y_coord", "northing")}


def _is_text(value: object) -> bool:
    return isinstance(value, str) and bool(value)


def _is_amount(value: object) -> bool:
    return isinstance(value, int | float) and not isinstance(value, bool) and 0 <= value <= 1e15


def _is_table(value: object) -> bool:
    return isinstance(value, dict)


def _is_headers(value: object) -> bool:
    return isinstance(value, list) and all(map(_is_text, value)) and 0 < len(set(value)) == len(value)


def _is_value(value: object) -> bool:
    return isinstance(value, str | int) or (isinstance(value, float) and math.isfinite(value))


#: For each key: whether a value will do, and an example of one that does.
_FORMS: dict[str, tuple[Callable[[Any], bool], str]] = {
    "file": (lambda value: _is_text(value) and "\0" not in value, '"data.csv"'),
    "sheet": (_is_text, '"Sheet1"'),
    "decimal": (lambda value: value in (".", ","), '"," or "."'),
    "encoding": (_is_text, '"cp1252"'),
    "headers": (_is_headers, '["from", "to", "distance"], with each name once'),
    "hidden": (lambda value: value in ("keep", "drop"), '"drop" or "keep"'),
    "where": (_is_table, '{ Mode = ["Rail"] }'),
    "skip": (_is_table, '{ From = ["Total"] }'),
    "split": (_is_table, '{ column = "Route", at = "-", into = ["origin", "destination"] }'),
    "columns": (_is_table, '{ id = "Code" }'),
    "scale": (_is_table, "{ distance = 0.001 }"),
    "fill": (_is_table, "{ max_blocks = 12 }"),
    "prune": (_is_amount, "0.01, for ways up to 1% longer"),
    "within": (_is_amount, "50, in kilometres"),
    "unknown": (lambda value: value in ("error", "drop"), '"drop" or "error"'),
    "tolerance": (
        lambda value: _is_amount(value) and value <= MAX_TOLERANCE,
        f"10, in metres up to {MAX_TOLERANCE}",
    ),
    "crs": (_is_text, '"EPSG:3857"'),
    "repeated": (lambda value: value in ("error", "merge"), '"merge" or "error"'),
    "turn_at_crossings": (lambda value: isinstance(value, bool), "false"),
}


@dataclass
class Section:
    """`options` are its keys with a single value. `columns`, `scale` and `fill` go by railga's fields.

    `faults` is the list of the whole recipe. A section that `is_sound` has added none to it.
    """

    recipe: Path
    problem: AnyProblem
    name: str
    declared: tuple[Column, ...]
    faults: list[Fault]
    options: dict[str, Any] = field(default_factory=dict)
    where: dict[str, list[object]] = field(default_factory=dict)
    skip: dict[str, list[object]] = field(default_factory=dict)
    split: Split | None = None
    columns: dict[str, str] = field(default_factory=dict)
    #: The headers of each of `columns` that is made of several.
    joined: dict[str, list[str]] = field(default_factory=dict)
    scale: dict[str, float] = field(default_factory=dict)
    fill: dict[str, object] = field(default_factory=dict)
    #: For each of `declared` that may stand in for another, the field of that one.
    stand_ins: dict[str, str] = field(default_factory=dict)
    #: The keys that were given but could not be used, so that their absence is no further fault.
    refused: set[str] = field(default_factory=set)
    is_sound: bool = True

    @property
    def path(self) -> Path | None:
        return self.recipe.parent / self.options["file"] if "file" in self.options else None

    @property
    def table(self) -> str:
        """The one of the instance that it gives."""
        return "links" if self.name == "track" else self.name

    @property
    def selecting(self) -> list[str]:
        """The headers that where, skip and split name, and those that are joined."""
        parts = (name for names in self.joined.values() for name in names)
        return [*self.where, *self.skip, *([self.split.column] if self.split else ()), *parts]

    @property
    def words(self) -> set[str]:
        """The keys of all the headers that it may read."""
        named = [*self.selecting, *self.columns.values(), *filter(None, map(hours_name, self.declared))]
        return {
            key(name) for name in (*named, *(name for column in self.declared for name in column.spellings))
        }

    def carried(self, header: str) -> Carried | None:
        """The column of that name which its rows carry to a later stage."""
        return _carried(self.problem, self.table, header)

    def refuse(self, name: str, message: str, remedy: str = "", value: object = None) -> None:
        self.refused.add(name)
        source = f"{self.recipe}, [{self.name}] {name}".rstrip()
        self.add(
            Fault(
                source=source, value=None if value is None else shown(value), message=message, remedy=remedy
            )
        )

    def add(self, *faults: Fault) -> None:
        self.faults += faults
        self.is_sound &= not faults


def _carried(problem: AnyProblem, table: str, header: str) -> Carried | None:
    rows = next((each.row_type for each in tables_of(problem.instance_type) if each.field == table), None)
    return carried_by(rows).get(key(header))


@dataclass(frozen=True)
class Recipe:
    path: Path
    problem: AnyProblem
    parameters: Mapping[str, object]
    sections: Mapping[str, Section]
    faults: list[Fault]


def read_recipe(path: Path, overrides: Collection[str] = ()) -> Recipe:
    """Raises only if nothing more can be learnt without a correction. Other faults are in the recipe."""
    document = read_toml(
        path, "correct that line and save as UTF-8; write a pattern or a Windows path in 'single quotes'"
    )
    if "problem" not in document:
        remedy = 'begin it with a line such as problem = "blocking"'
        raise refusal(path, "does not name its problem", remedy)
    problem = registry.find(document.pop("problem"), source=f"{path}, problem")
    tables = {
        table.field: _in_force(table, document, overrides) for table in tables_of(problem.instance_type)
    }
    declared = dict(tables)
    if "links" in tables:
        declared["links"] += (Column(GEOMETRY, (GEOMETRY,), Text, None),)
        declared["yards"] += (Column("node", ("node",), Id, None),) * ("track" in document)
        declared |= {"places": (tables["yards"][0], *_PLACES), "track": _track(tables["links"])}
    faults: list[Fault] = []
    sections, parameters = {}, {}
    for name, given in document.items():
        source = f"{path}, [{name}]" if _is_table(given) else f"{path}, {name}"
        if name not in (*declared, "parameters"):
            remedy = suggestion(name, ["parameters", *declared])
            faults.append(Fault(source=source, message=f"is not a section for {problem.name}", remedy=remedy))
        elif not _is_table(given):
            faults.append(
                Fault(source=source, message="is not a section", remedy=f"write [{name}] above its keys")
            )
        elif name == "parameters":
            parameters = given
        else:
            columns = tuple(map(_projected, declared[name])) if "crs" in given else declared[name]
            others = stand_ins_of(problem.instance_type, name)
            columns = tuple({c.field: c for c in (*columns, *(other.column for other in others))}.values())
            stand_ins = {column.field: replaces for column, replaces in others if column.field != replaces}
            sections[name] = Section(path, problem, name, columns, faults, stand_ins=stand_ins)
            _take(sections[name], given)
    if "links" in sections and "track" in sections:
        sections["track"].refuse("", "stands in for [links]", "keep one of the two")
    return Recipe(path, problem, parameters, sections, faults)


def _track(links: tuple[Column, ...]) -> tuple[Column, ...]:
    """Lines have what links have, and their distance also goes by the links' name for it."""
    origin, destination, distance, yard = _TRACK
    spellings = tuple(dict.fromkeys((*distance.spellings, links[2].header)))
    # Lines are joined in any direction, and their number of tracks may change along a link.
    others = (column for column in links[3:] if not column.may_be_own)
    return (origin, destination, replace(distance, spellings=spellings), yard, *others)


def _projected(column: Column) -> Column:
    if column.field not in _PROJECTED:
        return column
    return replace(column, spellings=(*column.spellings, *_PROJECTED[column.field]), hint=Number)


def _in_force(table: Column, document: Mapping[str, Any], overrides: Collection[str]) -> tuple[Column, ...]:
    """A column whose rule the recipe lacks, or that is for a later stage, is read only on request."""

    def keys(part: object, *trail: str) -> set[str]:
        for name in trail:
            part = part.get(name) if isinstance(part, dict) else None
        return {key(name) for name in part} if isinstance(part, dict) else set()

    given = {*keys(document), *keys(document, "parameters"), *map(key, overrides)}
    section = "track" if table.field == "links" and "links" not in document else table.field
    asked = keys(document, section, "columns") | keys(document, section, "fill")
    carried = (entry.column for name, entry in sorted(carried_by(table.row_type).items()) if name in asked)
    own = tuple(
        column
        for column in columns_of(table.row_type)
        if column.needs is None
        or key(column.needs) in given
        or not asked.isdisjoint(map(key, column.spellings))
    )
    return (*own, *carried)


def _take(section: Section, given: Mapping[str, Any]) -> None:
    known = (*_KEYS, *_OWN_KEYS.get(section.name, ()))
    for name, value in given.items():
        if name not in known:
            section.refuse(name, "is not a key of this section", suggestion(name, known))
        elif not _FORMS[name][0](value):
            section.refuse(name, "will not do", f"write such as {name} = {_FORMS[name][1]}", value)
        elif name in ("where", "skip"):
            _take_values(section, name, value)
        elif name == "split":
            _take_split(section, value)
        elif _is_table(value):
            _take_by_column(section, name, value)
        else:
            section.options[name] = value
    # Yards that come from the links or the track can still be filled in.
    if "file" not in given and not (section.name == "yards" and set(given) <= {"fill"}):
        section.refuse("file", "is missing", 'name the file, as in file = "data.csv"')
    try:
        ReadOptions(None, section.options.get("encoding"))
    except InputError:
        section.refuse(
            "encoding", "is not a known encoding", "name one such as cp1252", section.options.pop("encoding")
        )


def _take_values(section: Section, part: str, given: Mapping[str, object]) -> None:
    for name, listed in given.items():
        values = listed if isinstance(listed, list) else [listed]
        if values and all(map(_is_value, values)):
            getattr(section, part)[name] = values
        else:
            remedy = f'list the values to {"keep" if part == "where" else "leave out"}, as in ["Rail", 1]'
            section.refuse(f"{part}.{name}", "will not do", remedy, listed)


def _take_by_column(section: Section, part: str, given: Mapping[str, Any]) -> None:
    by_key = {key(spelling): column for column in section.declared for spelling in column.spellings}
    for name, value in given.items():
        label, column = f"{part}.{name}", by_key.get(key(name))
        if column is None:
            remedy = suggestion(name, [column.header for column in section.declared])
            if isinstance(value, str) and part == "columns" and key(value) in by_key:
                remedy = f'railga\'s column comes first: {value} = "{name}"'
            elif others := [p for p in registry.names() if _carried(registry.find(p), section.table, name)]:
                remedy = f"to keep it for a later stage, import as {' or '.join(others)}"
            section.refuse(label, "is not one of railga's columns here", remedy)
        elif column.field in getattr(section, part):
            section.refuse(label, f"gives {column.header} a second time", "keep one of the two")
        elif part == "columns" and _is_text(value):
            section.columns[column.field] = value
        elif part == "columns" and _is_headers(value) and column.hint in (Id, Text):
            section.columns[column.field], section.joined[column.field] = " + ".join(value), value
        elif part == "columns":
            section.refuse(
                f"columns.{column.header}", "is not a header", "quote it; for a fixed value, use fill", value
            )
        elif part == "scale" and (column.numeric or column.is_duration) and _is_amount(value) and value > 0:
            section.scale[column.field] = float(value)
        elif part == "scale":
            section.refuse(label, "will not do", "give a factor above 0, for a column of numbers", value)
        else:
            try:
                section.fill[column.field] = column.read(value, Notation())
            except ValueError as error:
                section.refuse(f"fill.{column.header}", error.args[0], error.args[1], value)


def _take_split(section: Section, given: Mapping[str, Any]) -> None:
    before, known = len(section.faults), ("column", "into", "at", "pattern")
    for name, value in given.items():
        if name not in known:
            section.refuse(f"split.{name}", "is not a key of split", suggestion(name, known))
        elif name != "into" and not _is_text(value):
            section.refuse(f"split.{name}", "is not text", "put it in quotes", value)
    into, pattern = given.get("into"), given.get("pattern")
    if not (isinstance(into, list) and into and all(map(_is_text, into)) and len(set(into)) == len(into)):
        section.refuse(
            "split.into", "must name each new column once", 'write such as into = ["origin", "destination"]'
        )
        into = None
    if "column" not in given:
        section.refuse("split.column", "is missing", "name the column to split")
    if ("at" in given) == ("pattern" in given):
        section.refuse("split", "needs either at or pattern", 'write such as at = "-"')
    if isinstance(pattern, str):
        _check_pattern(section, pattern, into)
    if len(section.faults) == before:
        section.split = Split(given["column"], tuple(given["into"]), given.get("at"), pattern)
    else:
        section.refused.add("split")


def _check_pattern(section: Section, pattern: str, into: list[str] | None) -> None:
    try:
        if len(pattern) > MAX_PATTERN:
            raise re.error(f"it has over {MAX_PATTERN:,} characters")
        groups = re.compile(pattern).groups
    except (re.error, RecursionError, OverflowError) as error:
        section.refuse(
            "split.pattern", f"is not a regular expression: {error}", "correct it, or use at", pattern
        )
        return
    if into and groups != len(into):
        message = f"has {groups} groups, for {len(into)} new columns"
        section.refuse("split.pattern", message, "put the part for each column in brackets", pattern)
