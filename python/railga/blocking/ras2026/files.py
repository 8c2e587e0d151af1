"""The competition's four tables, read and checked in their own terms."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Annotated, Any, Literal, NamedTuple

from railga.blocking.ras2026.matrix import MATRICES
from railga.errors import Fault, InputError, shown, warn
from railga.names import key
from railga.tables import Amount, Audit, Count, Detour, Header, Integer, Number, Row, Text
from railga.tables.cells.numerals import Notation
from railga.tables.forms import folder
from railga.tables.forms.text import ReadOptions
from railga.tables.raw.from_grid import header_words, to_table
from railga.tables.schema import columns_by_key, columns_of
from railga.tables.validation.rows import Rows, TypedTable, cell_fault, read_rows

Commodity = Literal["Merchandise", "Coal", "Grain", "Intermodal", "Automobile"]


@dataclass(frozen=True)
class Node(Row):
    id: Annotated[Integer, Header("node_id")]
    node_type: Text = ""
    x_coord: Number | None = None
    y_coord: Number | None = None
    name: Text | None = None
    railroad_id: Text | None = None
    num_tracks: Count | None = None
    handling_capacity: Amount | None = None
    handling_cost: Amount | None = None


@dataclass(frozen=True)
class Link(Row):
    id: Annotated[Integer, Header("link_id")]
    from_node_id: Integer
    to_node_id: Integer
    length: Amount
    capacity: Amount


@dataclass(frozen=True)
class Demand(Row):
    id: Annotated[Integer, Header("demand_id")]
    origin_yard_id: Integer
    dest_yard_id: Integer
    volume: Amount
    block_type: Commodity


@dataclass(frozen=True)
class Setting(Row):
    parameter: Text
    value: Text


@dataclass(frozen=True)
class Settings:
    short: Annotated[Amount, Header("min_block_vol_short(<100mi)")]
    medium: Annotated[Amount, Header("min_block_vol_med(100-500mi)")]
    long: Annotated[Amount, Header("min_block_vol_long(>500mi)")]
    max_circuitous_ratio: Detour
    block_fixed_cost: Amount
    transport_cost_coefficient: Amount
    interchange_cost: Amount
    stress_penalty: Annotated[Amount, Header("stress_penalty_M")]
    demand_multiplier: Amount = 1.0
    operating_cycle: Amount | None = None


class Files(NamedTuple):
    """`others` are the overrides that are none of the competition's settings."""

    nodes: TypedTable
    links: TypedTable
    demands: TypedTable
    settings: Settings
    others: dict[str, object]


_TABLES = {"node": Node, "link": Link, "demand": Demand, "setting": Setting}
#: Without one of these columns, every node would lack its value.
_SCORED = ("railroad_id", "num_tracks", "handling_capacity", "handling_cost")


def holds_instance(path: Path) -> bool:
    """A map in the same format has nodes and links too, and so those two prove nothing."""
    return sum(folder.has_table(path, name) for name in _TABLES) >= 3


def read_files(path: Path, options: ReadOptions, overrides: Mapping[str, object]) -> Files:
    faults: list[Fault] = []
    typed_tables = {name: typed for name in _TABLES if (typed := _read(path, name, options, faults))}
    if len(typed_tables) < len(_TABLES):
        raise InputError(faults)
    for file in sorted(path.glob("*.csv")):
        if key(file.stem) not in _TABLES and file.name not in MATRICES:
            warn(f"{file}: is not one of the competition's files, and was not read")
    own = {name: value for name, value in overrides.items() if key(name) in columns_by_key(Settings)}
    settings = _settings(typed_tables["setting"], own, Notation(options.decimal), faults)
    audit = Audit(typed_tables, {})
    for table in ("node", "link"):
        audit.unique(table, "id")
    audit.unique("demand", "id", "block_type")
    nodes = {row.get("id") for _, row in typed_tables["node"].rows}
    for table, ends in (
        ("link", ("from_node_id", "to_node_id")),
        ("demand", ("origin_yard_id", "dest_yard_id")),
    ):
        for end in ends if None not in nodes else ():
            for position, (node,) in audit.cells(table, end):
                if node not in nodes:
                    message = "is not a node_id in node.csv"
                    audit.fault(table, position, end, message, "correct it, or add it there")
    if faults := faults + audit.faults:
        raise InputError(sorted(faults, key=lambda fault: (fault.source, fault.row or 0)))
    others = {name: value for name, value in overrides.items() if name not in own}
    return Files(
        typed_tables["node"], typed_tables["link"], typed_tables["demand"], Settings(**settings), others
    )


def _read(path: Path, name: str, options: ReadOptions, faults: list[Fault]) -> TypedTable | None:
    """The columns that no rule reads are passed over."""
    words = set(header_words(_TABLES[name]))
    if (grid := folder.finder(path, options)(name, words)) is None:
        remedy = "a RAS 2026 folder holds node.csv, link.csv, demand.csv and setting.csv"
        faults.append(Fault(source=str(path), message=f"has no {name}.csv", remedy=remedy))
        return None
    table = to_table(name, grid, grid.source.name, words, faults)
    headers = set(map(key, table.headers))
    for column in (column for column in _SCORED if name == "node" and key(column) not in headers):
        faults.append(
            Fault(source=table.place, row=table.header_row, message=f"the column {column!r} is missing")
        )
    return read_rows(table, _TABLES[name], headers - words, faults)


def _settings(
    typed: TypedTable, overrides: Mapping[str, object], notation: Notation, faults: list[Fault]
) -> dict[str, Any]:
    rows: Rows = [(number, row) for number, row in typed.rows if {"parameter", "value"} <= row.keys()]
    given: dict[str, tuple[object, str, int | None]] = {}
    for number, row in rows:
        if (column := columns_by_key(Settings).get(key(row["parameter"]))) is None:
            message = (
                f"{typed.place}, row {number}: {shown(row['parameter'])} is no setting that railga knows"
            )
            warn(f"{message}, and has no effect")
        elif given.setdefault(column.field, (row["value"], typed.place, number))[2] != number:
            name, message, remedy = shown(row["parameter"]), "is given a second time", "keep one of the two"
            faults.append(Fault(source=typed.place, row=number, value=name, message=message, remedy=remedy))
    given |= {
        columns_by_key(Settings)[key(name)].field: (value, "overrides", None)
        for name, value in overrides.items()
    }
    settings = {}
    for column in columns_of(Settings):
        value, place, number_or_none = given.get(column.field, (None, typed.place, None))
        try:
            settings[column.field] = column.read(value, notation)
        except ValueError as error:
            fault = cell_fault(error, value, place, number_or_none, None)
            if column.field not in given:
                fault = replace(fault, remedy=f"add it, or give it with --set '{column.header}=VALUE'")
            faults.append(replace(fault, message=f"for {column.header}: {fault.message}"))
    return settings
