"""Changes to the railway itself. Each is data, so that it can be stored and made again."""

from dataclasses import replace
from typing import Annotated, Any, Literal

from pydantic import BaseModel, ConfigDict, Field

from railga.errors import Fault, InputError, NoPlanError, refusal, shown
from railga.names import YardNames
from railga.registry import problem_of
from railga.review.operation import names_by_id
from railga.sweeps.scenarios import Closure, Scenario
from railga.tables import BaseInstance
from railga.tables.cells.numerals import Notation
from railga.tables.cells.values import cell_text
from railga.tables.schema import columns_of


class Strict(BaseModel):
    model_config = ConfigDict(extra="forbid", frozen=True, strict=True, str_max_length=1000)


class CloseLink(Strict):
    change: Literal["close_link"]
    origin: str
    destination: str


class CloseHump(Strict):
    change: Literal["close_hump"]
    yard: str


class AddTraffic(Strict):
    """Its cells are read as a table's are. Only a block of train design has a length and a weight."""

    change: Literal["add_traffic"]
    id: str
    origin: str
    destination: str
    cars: str
    length: str = ""
    weight: str = ""
    traffic_class: str = ""


class ScaleTraffic(Strict):
    change: Literal["scale_traffic"]
    percent: str


class SetParameter(Strict):
    change: Literal["set_parameter"]
    name: str
    value: str


RailwayChange = Annotated[
    CloseLink | CloseHump | AddTraffic | ScaleTraffic | SetParameter, Field(discriminator="change")
]


def _yard(instance: Any, text: str) -> tuple[str, str]:
    """Its id, and what to call it."""
    try:
        found = YardNames(instance.yards).find(text.strip())
    except ValueError as error:
        raise InputError(Fault(value=shown(text), message=error.args[0], remedy=error.args[1])) from None
    return found, names_by_id(instance)[found]


def changed(instance: BaseInstance, change: RailwayChange) -> tuple[BaseInstance, str]:
    """With what was done, in words. Raises `InputError`."""
    if isinstance(change, SetParameter):
        try:
            new = instance.with_parameters(**{change.name: change.value})
        except InputError as error:
            raise InputError(map(_for_a_form, error.faults)) from None
        was, now = (
            cell_text(getattr(each.parameters, change.name, None)) or "none" for each in (instance, new)
        )
        return new, f"Set {change.name} to {now} in place of {was}"
    if isinstance(change, AddTraffic):
        return _with_traffic(instance, change)
    if isinstance(change, ScaleTraffic):
        percent = _percent(change.percent)
        scenario, text = Scenario({}, percent / 100, None, 0), f"Scale all traffic to {percent:g}%"
    elif isinstance(change, CloseHump):
        yard, name = _yard(instance, change.yard)
        scenario, text = Scenario({}, 1, Closure("hump", (yard,)), 0), f"Close the hump at {name}"
    else:
        ids, names = zip(_yard(instance, change.origin), _yard(instance, change.destination), strict=True)
        scenario, text = (
            Scenario({}, 1, Closure("link", ids), 0),
            f"Close the link from {names[0]} to {names[1]}"
            + ", and take its trains round it" * (instance.problem == "timetable"),
        )
    try:
        return scenario.instance(instance), text
    except NoPlanError as error:
        raise InputError(
            Fault(message=reason, remedy="close another link") for reason in error.reasons
        ) from None


def _for_a_form(fault: Fault, source: str = "") -> Fault:
    """What was typed is in no row of a table, and no option says how to read it."""
    return replace(
        fault, source=source, row=None, remedy=fault.remedy.partition(", or name the decimal mark")[0]
    )


def _percent(text: str) -> float:
    try:
        percent = Notation().parse(text.strip().removesuffix("%"))
        if 0 <= percent <= 100_000 and "+" not in text:
            return percent
    except ValueError:
        pass
    raise InputError(
        Fault(
            value=shown(text),
            message="is not a share of the present traffic",
            remedy="give 120 for a fifth more",
        )
    )


def _with_traffic(instance: BaseInstance, change: AddTraffic) -> tuple[BaseInstance, str]:
    table = problem_of(instance).traffic[0]
    if (kind := table.removesuffix("s")) == "trip":
        raise refusal("a timetable", "takes no new traffic here", "add a trip and its legs to its tables")
    (origin, start), (destination, end) = _yard(instance, change.origin), _yard(instance, change.destination)
    if origin == destination:
        raise InputError(Fault(value=shown(start), message="is at both ends", remedy="correct one"))
    given = {
        "cars": change.cars,
        "length": change.length,
        "weight": change.weight,
        "class": change.traffic_class,
    }
    row = {"id": change.id, "origin": origin, "destination": destination}
    rows = [
        *getattr(instance, table),
        row | {name: text for name, text in given.items() if text or name == "cars"},
    ]
    try:
        new = type(instance)(**instance.tables() | {table: rows}, parameters=instance.parameters)
    except InputError as error:
        raise InputError(_for_a_form(fault, f"the new {kind}") for fault in error.faults) from None
    added = getattr(new, table)[-1]
    return new, f"Add {kind} {added.id}, with {added.cars:,g} cars from {start} to {end}"


def numeric_parameters(instance: BaseInstance) -> dict[str, str]:
    """Each with its value as text, the costs first."""
    declared: type = type(instance.parameters)
    names = sorted(
        (c.field for c in columns_of(declared) if c.numeric), key=lambda name: not name.endswith("_cost")
    )
    return {name: cell_text(getattr(instance.parameters, name)) for name in names}
