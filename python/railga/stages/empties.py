"""The stage `empties`: the same instance, with shipments that bring the empty cars back."""

import math
from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from itertools import count

from railga import blocking, service_plan
from railga.blocking.instance import unserved_car_cost
from railga.blocking.plan import cars_of
from railga.errors import InputError, refusal, shown, warn
from railga.names import key
from railga.network.transport import least_transport
from railga.operating_plan.instance import Instance, Shipment
from railga.railway.rows import EMPTY
from railga.tables import BaseInstance, BasePlan, Flag
from railga.tables.cells.numerals import Notation
from railga.tables.schema import Column

#: Those whose cars have a length and a weight.
Hauled = Instance | service_plan.Instance
Traffic = blocking.Instance | Hauled
_MARK = Column(EMPTY, (EMPTY,), Flag, False)


def derive(instance: BaseInstance, plan: BasePlan | None, parameters: Mapping[str, object]) -> BaseInstance:
    if not isinstance(instance, Traffic):
        raise InputError(
            f"empties are derived from a blocking, operating-plan or service-plan instance, not from {instance.problem}"
        )
    if plan is not None:
        raise InputError("empties are derived from the instance alone: leave the plan out")
    instance = instance.with_parameters(**parameters) if parameters else instance
    loads = [shipment for shipment in instance.shipments if not is_empty(shipment)]
    by_class = defaultdict(list)
    for load in loads:
        by_class[load.traffic_class].append(load)
    policies: dict[str | None, str | None] = (
        {None: "pool"} if instance.classes is None else {row.id: row.empties for row in instance.classes}
    )
    empties: list[blocking.Shipment] = []
    for name, its in by_class.items():
        if policies[name] == "return":
            empties += (
                replace(s, id=f"{s.id} empty", origin=s.destination, destination=s.origin)
                for s in its
                if s.cars
            )
        elif policies[name] == "pool":
            empties += _pooled(instance, its)
    for message in _warnings(instance, empties, policies):
        warn(message)
    shipments = [*loads, *_marked(instance, empties, loads)]
    return type(instance)(**instance.tables() | {"shipments": shipments}, parameters=instance.parameters)


def _warnings(
    instance: Traffic, empties: Sequence[blocking.Shipment], policies: Mapping[str | None, str | None]
) -> Iterator[str]:
    # Every id that is derived has this word in it.
    if own := [s for s in instance.shipments if is_empty(s) and "empty" not in s.id]:
        yield (
            f"{len(own):,} of your own shipments, such as {shown(own[0].id)}, with {cars_of(own):,.10g} cars "
            "are marked in the column 'empty', and were replaced; to keep them, give that column another name"
        )
    if {"return", "pool"}.isdisjoint(policies.values()):
        yield "no class has empties, so none were added; in the table classes, set empties to return or pool"
    elif not empties:
        yield "no empties were added: each yard unloads as many cars of each pool as it loads"


def is_empty(shipment: blocking.Shipment) -> bool:
    """Raises `InputError` where the user's own column of that name holds something else."""
    header, text = next(((header, text) for header, text in shipment.extra if key(header) == EMPTY), ("", ""))
    try:
        return bool(_MARK.read(text, Notation()))
    except ValueError as error:
        remedy = "derive marks empty cars in this column, so give yours another name"
        source = f"shipments, id {shown(shipment.id)}"
        raise refusal(source, error.args[0], remedy, column=header, value=shown(text)) from None


def empty_weight(instance: Hauled, shipment: blocking.Shipment) -> float:
    own = next((row.empty_weight for row in instance.classes or () if row.id == shipment.traffic_class), None)
    return instance.parameters.car_weight / 3 if own is None else own


def _pooled(instance: Traffic, loads: Sequence[blocking.Shipment]) -> Iterator[blocking.Shipment]:
    """Where the loads have costs or lengths of their own, the pool has their mean."""
    given = instance.parameters
    means = {
        "unserved_car_cost": _mean(
            loads, [unserved_car_cost(given, s) for s in loads], given.unserved_car_cost
        )
    }
    if isinstance(instance, Hauled):
        usual = instance.parameters.car_length
        lengths = [
            s.car_length if isinstance(s, Shipment) and s.car_length is not None else usual for s in loads
        ]
        means["car_length"] = _mean(loads, lengths, usual)
    links = ((link.origin, link.destination, link.distance) for link in instance.links)
    for origin, destination, cars in least_transport(
        links, [(s.destination, s.origin, s.cars) for s in loads]
    ):
        name = " ".join(filter(None, (loads[0].traffic_class, "empty", f"{origin} to {destination}")))
        yield replace(loads[0], id=name, origin=origin, destination=destination, cars=cars, extra=(), **means)  # type: ignore[arg-type]


def _mean(
    loads: Sequence[blocking.Shipment], values: Sequence[float | None], usual: float | None
) -> float | None:
    """By cars. `None` if that is the `usual` one, or if some load has no value."""
    cars = math.fsum(load.cars for load in loads)
    if None in values or set(values) == {usual} or not cars:
        return None
    return round(
        math.fsum(load.cars * (value or 0) for load, value in zip(loads, values, strict=True)) / cars, 6
    )


def _marked(
    instance: Traffic, empties: Sequence[blocking.Shipment], loads: Sequence[blocking.Shipment]
) -> Iterator[blocking.Shipment]:
    """With their mark, their weight and ids of their own. Of the user's columns, they keep only `car_length`."""
    taken = {load.id for load in loads}
    headers = (
        header for shipment in instance.shipments for header, _ in shipment.extra if key(header) == EMPTY
    )
    mark = next(headers, EMPTY), "true"
    for shipment in empties:
        name = next(name for n in count(1) if (name := shipment.id + f" {n}" * (n > 1)) not in taken)
        taken.add(name)
        kept = [cell for cell in shipment.extra if key(cell[0]) == key("car_length")]
        shipment = replace(shipment, id=name, extra=(*kept, mark))
        if isinstance(instance, Hauled) and isinstance(shipment, Shipment):
            shipment = replace(shipment, car_weight=empty_weight(instance, shipment))
        # A customer's promise is for the load.
        if isinstance(shipment, service_plan.Shipment):
            shipment = replace(shipment, ready=None, max_minutes=None)
        yield shipment
