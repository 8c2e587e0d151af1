"""A blocking plan as tables that people read and edit, as a few lines, and against another plan."""

import math
import warnings
from collections import defaultdict
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import pairwise

from railga.blocking.instance import Instance
from railga.blocking.plan import Block, Pair, Plan, Routing, cars_of, contents, paths_of, with_blocks
from railga.comparison import Change, added_and_dropped, rerouted
from railga.engine.summary import unserved_lines
from railga.errors import Fault, InputWarning
from railga.network.distances import Distances
from railga.tables import Id, IdList, Number, Row, Text
from railga.tables.audit import Draft
from railga.tables.cells import cell_text
from railga.tables.plan_sheets import EditedSheet, PlanSheets
from railga.tables.sheets import Sheet

Record = dict[str, object]
TRIP_FIGURES = "origin destination cars reclassifications distance"


class Loads:
    """What each block and yard holds, from which every table and picture is made."""

    def __init__(self, instance: Instance, plan: Plan) -> None:
        self.instance, self.paths = instance, paths_of(plan.shipments)
        self.reasons = {routing.id: routing.reason or "no reason given" for routing in plan.shipments}
        self.blocks = contents(instance.shipments, self.paths)
        self.out_of: dict[str, list[Pair]] = defaultdict(list)
        for pair in self.blocks:
            self.out_of[pair[0]].append(pair)
        self.unserved = [shipment for shipment in instance.shipments if shipment.id not in self.paths]

    @cached_property
    def distances(self) -> Distances:
        return Distances.over(self.instance.links).prepare(self.blocks)

    def cars_in(self, pair: Pair) -> float:
        return round(cars_of(self.blocks[pair]), 6)

    def cars_at(self, yard: str) -> float:
        return round(math.fsum(map(self.cars_in, self.out_of[yard])), 6)

    def distance(self, path: tuple[str, ...]) -> float | None:
        distance = self.distances.along(path)
        return round(distance, 6) if path and distance < math.inf else None

    @property
    def classifications(self) -> float:
        return math.fsum(map(self.cars_in, self.blocks))


def tabulate(instance: Instance, plan: Plan) -> dict[str, Sheet]:
    loads = Loads(instance, plan)
    return {
        "shipment_trips": Sheet.of(f"shipment via {TRIP_FIGURES} reason", _trips(loads)),
        "block_list": Sheet.of("origin destination cars shipments distance", _blocks(loads)),
        "yard_load": Sheet.of("yard name blocks max_blocks cars max_cars reclassified", _yards(loads)),
    }


def _trips(loads: Loads) -> Iterator[Record]:
    for shipment in loads.instance.shipments:
        path = loads.paths.get(shipment.id, ())
        yield {
            **vars(shipment),
            "shipment": shipment.id,
            "via": cell_text(path) or None,
            "reclassifications": len(path) - 2 if path else None,
            "distance": loads.distance(path),
            "reason": None if path else loads.reasons.get(shipment.id, "no reason given"),
        }


def _blocks(loads: Loads) -> Iterator[Record]:
    for pair, shipments in loads.blocks.items():
        ends = {"origin": pair[0], "destination": pair[1]}
        yield {
            **ends,
            "cars": loads.cars_in(pair),
            "shipments": len(shipments),
            "distance": loads.distance(pair),
        }


def _yards(loads: Loads) -> Iterator[Record]:
    for yard in loads.instance.yards:
        passing = (s for pair in loads.out_of[yard.id] for s in loads.blocks[pair] if s.origin != yard.id)
        figures = {"blocks": len(loads.out_of[yard.id]), "cars": loads.cars_at(yard.id)}
        yield {**vars(yard), "yard": yard.id, **figures, "reclassified": round(cars_of(passing), 6)}


def summarise(instance: Instance, plan: Plan) -> list[str]:
    loads, count = Loads(instance, plan), len(instance.shipments)
    return [
        f"Blocks: {len(loads.blocks):,}. Classifications: {loads.classifications:,.10g}. "
        f"Shipments served: {count - len(loads.unserved):,} of {count:,}.",
        *unserved_lines("shipment", {s.id: loads.reasons.get(s.id) for s in loads.unserved}),
    ]


def changes(instance: Instance, before: Plan, after: Plan) -> Iterator[Change]:
    old, new = paths_of(before.shipments), paths_of(after.shipments)
    blocks = [
        {" > ".join(path[n : n + 2]) for path in paths.values() for n in range(len(path) - 1)}
        for paths in (old, new)
    ]
    yield from added_and_dropped("block", *blocks)
    yield from rerouted("shipment", old, new)


@dataclass(frozen=True)
class TripRow(Row):
    shipment: Id
    via: IdList = ()
    reason: Text | None = None


@dataclass(frozen=True)
class BlockRow(Row):
    """A row without a count of `shipments` is one that the planner has added, for a lock to require."""

    origin: Id
    destination: Id
    cars: Number = 0.0
    shipments: Text | None = None


def routings_of(drafts: Mapping[str, Draft]) -> tuple[Routing, ...]:
    rows = (row for _, row in drafts["shipment_trips"].rows)
    return tuple(Routing(row["shipment"], row["via"], None if row["via"] else row["reason"]) for row in rows)


def _assemble(drafts: Mapping[str, Draft], instance: Instance | None, faults: list[Fault]) -> Plan:
    plan = with_blocks(instance.shipments if instance else (), routings_of(drafts))
    if (listed := drafts.get("block_list")) is None:
        return plan
    taken = {pair for routing in plan.shipments for pair in pairwise(routing.via)}
    whole = (row for _, row in listed.rows if {"origin", "destination", "cars", "shipments"} <= row.keys())
    empty = [row for row in whole if (row["origin"], row["destination"]) not in taken]
    if outdated := sum(row["shipments"] is not None for row in empty):
        message = (
            f"{listed.place}: no shipment now takes {outdated:,} of its blocks, so they are left out; "
            "for a lock to require such a block, empty its cell in the column 'shipments'"
        )
        warnings.warn(message, InputWarning, stacklevel=2)
    added = (
        Block(row["origin"], row["destination"], row["cars"]) for row in empty if row["shipments"] is None
    )
    return replace(plan, blocks=(*plan.blocks, *added))


TRIP_SHEET = {"shipment_trips": EditedSheet(TripRow, TRIP_FIGURES.split())}
PLAN_SHEETS = PlanSheets[Instance, Plan](
    {**TRIP_SHEET, "block_list": EditedSheet(BlockRow, ["distance"], is_optional=True)}, _assemble
)
