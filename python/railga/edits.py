"""The ways to change a plan, in a planner's words. `railga.edit` carries them out.

An edit is data: `as_dict` gives plain values for JSON, and `from_dict` the edit again. Its values are read as cells
are, so `"06:30"`, `"Mo-Fr"` and `"A > B"` will do. A yard may be given by its name.
"""

import re
from collections.abc import Mapping
from dataclasses import dataclass

from railga.errors import Fault, InputError, shown
from railga.names import suggestion
from railga.railway.rows import ClassId
from railga.tables import Id, IdList
from railga.tables.cells.clock import Time, as_written
from railga.tables.cells.numerals import Notation
from railga.tables.cells.weekdays import Days
from railga.tables.schema import columns_of
from railga.tables.validation.rows import cell_fault
from railga.timetable.plan import Holds

__all__ = [
    "AddTrain",
    "CancelTrain",
    "CloseBlock",
    "Edit",
    "ExtendTrain",
    "MergeTrains",
    "MoveBlock",
    "OpenBlock",
    "RerouteShipment",
    "RerouteTrain",
    "RetimeTrain",
    "SetDays",
]


@dataclass(frozen=True)
class Edit:
    def as_dict(self) -> dict[str, object]:
        """With its kind under the key `edit`, such as "cancel_train"."""
        kind: type = type(self)
        values = ((column.header, getattr(self, column.field)) for column in columns_of(kind))
        plain = {name: list(value) if isinstance(value, tuple) else value for name, value in values}
        return {"edit": _name(type(self))} | {
            name: value for name, value in plain.items() if value is not None
        }

    @classmethod
    def from_dict(cls, values: Mapping[str, object]) -> "Edit":
        """Raises `InputError` with every fault."""
        kinds: dict[str, type] = {_name(kind): kind for kind in Edit.__subclasses__()}
        if (
            not isinstance(values, Mapping)
            or not isinstance(name := values.get("edit"), str)
            or name not in kinds
        ):
            name = str(values.get("edit", "")) if isinstance(values, Mapping) else ""
            message = "is not an edit, which names its kind under the key 'edit'"
            raise InputError(Fault(value=shown(values), message=message, remedy=suggestion(name, kinds)))
        columns, read = {column.header: column for column in columns_of(kinds[name])}, {}
        faults = [
            Fault(
                source=name,
                value=shown(key),
                message="is not one of its keys",
                remedy=suggestion(str(key), columns),
            )
            for key in values
            if key != "edit" and key not in columns
        ]
        for header, column in columns.items():
            try:
                value = column.read(cell := values.get(header), Notation("."))
                read[column.field] = as_written(value, cell) if isinstance(value, int) else value
            except ValueError as error:
                faults.append(cell_fault(error, values.get(header), name, None, header))
        if faults:
            raise InputError(faults)
        edit: Edit = kinds[name](**read)
        return edit


def _name(kind: type) -> str:
    return re.sub("(?<=.)([A-Z])", r"_\1", kind.__name__).lower()


@dataclass(frozen=True)
class RerouteShipment(Edit):
    """`via` has its origin, the yards that sort it and its destination, and opens any blocks that this needs.

    Without it, the shipment takes the cheapest chain of the blocks that there are.
    """

    shipment: Id
    via: IdList | None = None


@dataclass(frozen=True)
class OpenBlock(Edit):
    """It takes `shipments`, or else all that are sorted at both its ends, or are unserved between them."""

    origin: Id
    destination: Id
    traffic_class: ClassId = None
    shipments: IdList | None = None


@dataclass(frozen=True)
class CloseBlock(Edit):
    """Its shipments take the cheapest chains of the other blocks."""

    origin: Id
    destination: Id
    traffic_class: ClassId = None


@dataclass(frozen=True)
class MoveBlock(Edit):
    """`block` is the id of a block or a piece, or its ends as "A > B". Without `trains`, it takes the cheapest."""

    block: Id
    trains: IdList | None = None
    swap_at: IdList | None = None


@dataclass(frozen=True)
class AddTrain(Edit):
    """It takes the shortest way through `yards`, and is empty. In a service plan it needs a `departure`."""

    train: Id
    yards: IdList
    departure: Time | None = None
    days: Days | None = None


@dataclass(frozen=True)
class CancelTrain(Edit):
    """Its blocks take the cheapest trains with room: any, or only those `onto`."""

    train: Id
    onto: IdList | None = None


@dataclass(frozen=True)
class ExtendTrain(Edit):
    """It goes on to `destination`, or begins at `origin`, or both, and keeps its times in between."""

    train: Id
    destination: Id | None = None
    origin: Id | None = None


@dataclass(frozen=True)
class RerouteTrain(Edit):
    """It takes the shortest way through `yards`. Blocks that it no longer serves take other trains."""

    train: Id
    yards: IdList


@dataclass(frozen=True)
class MergeTrains(Edit):
    """`train` goes on as `second`, with its blocks."""

    train: Id
    second: Id


@dataclass(frozen=True)
class RetimeTrain(Edit):
    """Without `holds`, it keeps those that it has."""

    train: Id
    departure: Time
    holds: Holds | None = None


@dataclass(frozen=True)
class SetDays(Edit):
    train: Id
    days: Days
