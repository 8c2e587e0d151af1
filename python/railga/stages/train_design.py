"""The stage `train-design`: a blocking plan's blocks, cut to fit trains, as an instance of their own."""

import warnings
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import replace
from itertools import islice
from math import fsum

from railga import blocking, train_design
from railga.blocking.check import check
from railga.blocking.plan import Choices
from railga.errors import InputError, InputWarning, warn
from railga.names import key
from railga.operating_plan.instance import Instance, Shipment, blocking_of
from railga.operating_plan.pieces import Cutter
from railga.operating_plan.plan import Piece, Plan, blocking_part
from railga.railway.figures import counted
from railga.stages.empties import empty_weight, is_empty
from railga.stages.source import assumptions, require_sound
from railga.tables import Amount, BaseInstance, BasePlan
from railga.tables.base import trusted
from railga.tables.cells.numerals import Notation
from railga.tables.raw.from_python import cells_of
from railga.tables.schema import Column, carried_by, fields_of
from railga.tables.validation.rows import cell_fault

#: What blocking does not know and the planner has not said. The costs are those of RAS 2011, in dollars and miles,
#: and the car is a loaded one in feet and tons.
ASSUMED = {
    "train_start_cost": 400,
    "train_distance_cost": 10,
    "work_event_cost": 350,
    "missed_car_cost": 5000,
    "car_length": 60,
    "car_weight": 70,
}
#: Columns that can be set like parameters, for the rows that lack them.
FILLED = {
    "max_length": "links",
    "max_weight": "links",
    "max_trains": "links",
    "swap_cost": "yards",
    "terminal_cost": "yards",
}


def derive(
    instance: BaseInstance, plan: BasePlan | None, parameters: Mapping[str, object]
) -> train_design.Instance:
    if not isinstance(instance, blocking.Instance | Instance):
        raise InputError(
            f"train-design is derived from a blocking instance and its plan, not from {instance.problem}"
        )
    plan = blocking_part(plan) if isinstance(plan, Plan) else plan
    if not isinstance(plan, blocking.Plan):
        raise InputError(
            "train-design is derived from a blocking plan: solve the instance, and give that plan too"
        )
    require_sound(check(blocking_of(instance) if isinstance(instance, Instance) else instance, plan))
    with warnings.catch_warnings():
        # The planner's own columns were named when the instance was read.
        warnings.simplefilter("ignore", InputWarning)
        whole = _with_trains(instance, parameters)
        cutter = Cutter(whole, (), Plan())
        pieces = cutter.cut(plan)
        derived = train_design.Instance(
            yards=[train_design.Yard(**fields_of(train_design.Yard, yard)) for yard in whole.yards],
            links=whole.links,
            crew_segments=whole.crew_segments,
            blocks=[_block(piece) for piece in pieces],
            parameters=fields_of(train_design.Parameters, whole.parameters),
        )
    for message in (*_warnings(instance, whole, plan, parameters), *_uncut(cutter, pieces)):
        warn(message)
    return derived


def _with_trains(instance: blocking.Instance | Instance, parameters: Mapping[str, object]) -> Instance:
    """A column of the planner's own that train design knows, such as `max_length`, now takes effect."""
    tables = {name: [cells_of(row) or {} for row in rows] for name, rows in instance.tables().items()}
    tables.pop("block_distances", None)
    overrides, filled = {}, {key(name): name for name in FILLED}
    for name, value in parameters.items():
        if (column := filled.get(key(name))) is None:
            overrides[name] = value
            continue
        try:
            number = Column(column, (column,), Amount, None).read(value, Notation())
        except ValueError as error:
            raise InputError(cell_fault(error, value, "overrides", None, column)) from None
        for row in tables[FILLED[column]]:
            header = next((header for header in row if key(header) == key(column)), column)
            row[header] = (
                number
                if row.get(header) is None or (column == "swap_cost" and not row[header])
                else row[header]
            )
    whole = Instance(**tables, parameters=ASSUMED | vars(instance.parameters)).with_parameters(**overrides)
    shipments = (
        replace(s, car_weight=empty_weight(whole, s)) if s.car_weight is None and is_empty(s) else s
        for s in whole.shipments
    )
    return trusted(Instance, **vars(whole) | {"shipments": tuple(shipments)})


def _block(piece: Piece) -> train_design.Block:
    """Without the noise that cutting leaves in the last digits."""
    sizes = (float(f"{size:.13g}") for size in (piece.cars, piece.length, piece.weight))
    extra = (("class", piece.traffic_class),) if piece.traffic_class else ()
    return train_design.Block(piece.id, piece.origin, piece.destination, *sizes, extra=extra)


def _uncut(cutter: Cutter, pieces: Iterable[Piece]) -> Iterator[str]:
    oversized = cutter.oversized(pieces)
    for piece, why in islice(oversized.items(), 1):
        yield (
            f"{counted(len(oversized), 'block')} could not be cut to fit the shortest way, such as {piece.id} "
            f"from {piece.origin} to {piece.destination}: {why}"
        )


def _warnings(
    instance: blocking.Instance | Instance,
    whole: Instance,
    plan: blocking.Plan,
    parameters: Mapping[str, object],
) -> Iterator[str]:
    yield from assumptions(
        ASSUMED, (*parameters, *vars(instance.parameters)), "dollars, miles, feet and tons"
    )
    if all(link.max_length is None and link.max_weight is None for link in whole.links):
        yield "no link limits a train, so no block was cut; give max_length or max_weight with --set"
    for limit, size in (("max_length", "car_length"), ("max_weight", "car_weight")):
        if small := sum(
            0 < (getattr(link, limit) or 0) < getattr(whole.parameters, size) for link in whole.links
        ):
            yield f"on {small:,} of the links, {limit} is less than one {size}; are they in the same unit?"
    headers = dict.fromkeys(header for shipment in instance.shipments for header, _ in shipment.extra)
    if lost := ", ".join(header for header in headers if key(header) in carried_by(Shipment)):
        yield f"blocks do not keep their shipments' {lost}; derive timetable from an operating plan does"
    choices = Choices.of(blocking_of(whole), plan)
    if choices.routes:
        yield "trains choose the track, so the blocks' paths and the links' max_cars have no effect here"
    if left := [choices.left(shipment) for shipment in whole.shipments if not choices.is_whole(shipment)]:
        yield f"{len(left):,} shipments with {fsum(left):,.10g} cars are unserved in the plan, and so in no block"
