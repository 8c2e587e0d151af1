"""What edits need to know of an instance, worked out once."""

from collections import defaultdict
from collections.abc import Mapping
from functools import cached_property
from typing import Any

from railga import blocking, operating_plan, service_plan, timetable, train_design
from railga.blocking.instance import classes_of, unserved_car_cost
from railga.blocking.plan import Key
from railga.errors import Fault, InputError
from railga.names import YardNames
from railga.network.arrays import Floats, floats
from railga.operating_plan.instance import blocking_of, car_size, train_design_of
from railga.review.operation import block_label, names_by_id
from railga.service_plan.evaluation import Evaluation
from railga.service_plan.instance import operating_of, track_of
from railga.tables import BaseInstance
from railga.tables.base import trusted
from railga.timetable.instance import Filled, filled
from railga.train_design.instance import yard_costs
from railga.train_design.ways import Ways

#: The instances whose plans have trains or blocks that an edit may change.
Designed = train_design.Instance | blocking.Instance | operating_plan.Instance | service_plan.Instance
_last: list["Context"] = []


def require_editable(instance: BaseInstance, what: str) -> None:
    if not isinstance(instance, Designed | timetable.Instance):
        remedy = "it is for train-design, blocking, operating-plan, timetable and service-plan"
        raise InputError(Fault(message=f"{what} does not take a {instance.problem} plan", remedy=remedy))


def context_of(instance: Designed) -> "Context":
    """The last one is kept, since edits come in series."""
    if not (found := [context for context in _last if context.instance is instance]):
        _last[:] = found = [Context(instance)]
    return found[0]


class Context:
    def __init__(self, instance: Designed) -> None:
        self.instance, self.names = instance, names_by_id(instance)
        #: Those of whichever of the problems it is.
        self.parameters: Any = instance.parameters
        self.yards: Mapping[str, Any] = {yard.id: yard for yard in instance.yards}
        self.service = instance if isinstance(instance, service_plan.Instance) else None
        joint = operating_of(self.service) if self.service else instance
        self.operating = joint if isinstance(joint, operating_plan.Instance) else None
        sorting, hauling = (
            (blocking_of(self.operating), train_design_of(self.operating, ()))
            if self.operating
            else (joint, joint)
        )
        self.sorting = sorting if isinstance(sorting, blocking.Instance) else None
        self.hauling = hauling if isinstance(hauling, train_design.Instance) else None
        self.shipments = {s.id: s for s in self.sorting.shipments} if self.sorting else {}
        self.classes = classes_of(self.sorting) if self.sorting else {}
        self.costs = yard_costs(self.hauling) if self.hauling else {}
        ends = ((link.origin, link.destination) for link in instance.links)
        self.times: Filled | None = filled(track_of(self.service, ends)) if self.service else None
        self.ways = Ways(
            self.hauling
            or trusted(
                train_design.Instance,
                yards=instance.yards,
                links=instance.links,
                crew_segments=(),
                blocks=(),
                parameters=None,
            )
        )
        self.track, self.yard_names = self.ways.track, YardNames(instance.yards)
        #: That of the last service plan to be finished, which the next will be much like.
        self.evaluated: Evaluation | None = None
        self.numbers = {name: number for number, name in enumerate(self.yards)}
        #: The blocks that have a limit of their own on swaps.
        self.own_swaps = {b.id: b.max_swaps for b in self.hauling.blocks} if self.hauling else {}

    @cached_property
    def swaps(self) -> Floats:
        """Each yard's cost and minutes of one."""
        return floats(
            [(its.swap, self.times.swap[name] if self.times else 0) for name, its in self.costs.items()], 2
        )

    @cached_property
    def sizes(self) -> dict[str, tuple[float, float]]:
        """The length and weight of a car of each shipment."""
        return {s.id: car_size(self.operating, s) for s in self.operating.shipments} if self.operating else {}

    @cached_property
    def leaving(self) -> dict[str, list[str]]:
        """The shipments that begin at each yard."""
        found = defaultdict(list)
        for shipment in self.shipments.values():
            found[shipment.origin].append(shipment.id)
        return found

    @cached_property
    def candidates(self) -> dict[tuple[str, str], float | None] | None:
        """The blocks that may be built, each with its own most cars, unless any may."""
        listed = self.sorting.candidate_blocks if self.sorting else None
        return None if listed is None else {(row.origin, row.destination): row.max_cars for row in listed}

    def unserved_cost(self, shipment: str) -> float | None:
        return unserved_car_cost(self.parameters, self.shipments[shipment])

    def crossing_cost(self, key: Key) -> float:
        """Of each car in a block."""
        price: float | None = self.parameters.interchange_car_cost
        return price if price and len({self.yards[end].owner for end in key.ends} - {None}) == 2 else 0.0

    def label(self, key: Key) -> str:
        return block_label(self.names, *key)
