"""A plan as tables that people read. Broken plans are shown as far as they make sense."""

from collections import Counter, defaultdict
from collections.abc import Iterator
from dataclasses import dataclass, field
from functools import cached_property
from itertools import pairwise

from railga.network.distances import Distances
from railga.railway.figures import rounded_share
from railga.tables.forms.sheets import Sheet
from railga.train_design.instance import Block, Instance, Link
from railga.train_design.plan import Leg, Plan, Train, reversals

Record = dict[str, object]

STOP_COLUMNS = "train stop yard segment"
STOP_FIGURES = (
    "name distance pick_ups set_offs work_event reversal blocks cars length weight max_length max_weight"
)
TRIP_COLUMNS = "block leg train from to board alight reason"
TRIP_FIGURES = "cars distance detour"
#: Stands where a plan gives no reason.
MISSED = "missed"


@dataclass
class Stop:
    """A train at a yard. `segment` names the run that begins here; `link` and `load` are of the hop that leaves."""

    yard: str
    link: Link | None
    distance: float
    segment: str | None = None
    is_inner: bool = False
    is_reversal: bool = False
    pick_ups: list[Block] = field(default_factory=list)
    set_offs: list[Block] = field(default_factory=list)
    load: list[Block] = field(default_factory=list)

    @property
    def work_event(self) -> bool:
        return self.is_inner and bool(self.pick_ups or self.set_offs)

    def total(self, measure: str) -> float:
        return round(sum(getattr(block, measure) for block in self.load), 6)


class Movements:
    """Each train's stops with their loads, from which every table and picture is made."""

    def __init__(self, instance: Instance, plan: Plan) -> None:
        self.instance, self.plan = instance, plan
        self.trains = {train.id: self._stops(train) for train in plan.trains}
        self.legs = {trip.id: trip.legs for trip in plan.blocks}
        for block in instance.blocks:
            for stops in filter(None, map(self.ridden, self.legs.get(block.id, ()))):
                stops[0].pick_ups.append(block)
                stops[-1].set_offs.append(block)
                for stop in stops[:-1]:
                    stop.load.append(block)
        self.passes: dict[Link, list[Stop]] = defaultdict(list)
        for stop in (stop for stops in self.trains.values() for stop in stops):
            if stop.link:
                self.passes[stop.link].append(stop)

    def _stops(self, train: Train) -> list[Stop]:
        stops: list[Stop] = []
        distance = 0.0
        for yard, ahead in pairwise([*train.stops, ""]):
            link = self.instance.track.get((yard, ahead))
            stops.append(Stop(yard, link, round(distance, 6), is_inner=bool(stops and ahead)))
            distance += link.distance if link else 0
        for stop in reversals(train.stops):
            stops[stop].is_reversal = True
        first = 0
        for run in (run for run in train.runs if len(run.path) > 1):
            stops[first].segment = run.segment
            first += len(run.path) - 1
        return stops

    def ridden(self, leg: Leg) -> list[Stop]:
        stops = self.trains.get(leg.train, [])
        return stops[leg.board : leg.alight + 1] if 0 <= leg.board < leg.alight < len(stops) else []

    @cached_property
    def detours(self) -> dict[str, float]:
        """Each carried block's distance over its shortest, where the instance limits that."""
        is_limited = self.instance.parameters.max_block_detour is not None
        blocks = [block for block in self.instance.blocks if is_limited and self.legs.get(block.id)]
        shortest = Distances.over(self.instance.links).prepare((b.origin, b.destination) for b in blocks)
        return {
            block.id: round(
                sum(s[-1].distance - s[0].distance for s in map(self.ridden, self.legs[block.id]) if s)
                / least,
                3,
            )
            for block in blocks
            if (least := shortest.between(block.origin, block.destination))
        }

    def fill(self, stop: Stop) -> float:
        """How full the train leaves, by the tightest of its limits."""
        limits = (stop.link.max_length, stop.link.max_weight) if stop.link else (None, None)
        amounts = stop.total("length"), stop.total("weight"), len(stop.load)
        pairs = zip(amounts, (*limits, self.instance.parameters.max_blocks_per_train), strict=True)
        return max((amount / limit for amount, limit in pairs if limit), default=0.0)

    def is_bottleneck(self, link: Link) -> bool:
        return link.max_trains is not None and len(self.passes[link]) >= link.max_trains


def tabulate(instance: Instance, plan: Plan) -> dict[str, Sheet]:
    moves = Movements(instance, plan)
    return {
        "train_stops": Sheet.of(f"{STOP_COLUMNS} {STOP_FIGURES}", _train_stops(moves)),
        "block_trips": Sheet.of(f"{TRIP_COLUMNS} {TRIP_FIGURES}", _block_trips(moves)),
        "link_use": Sheet.of("from to distance trains max_trains full cars mean_fill", _link_use(moves)),
        "yard_work": Sheet.of(
            "yard name starts ends imbalance work_events reversals pick_ups set_offs swaps", _yard_work(moves)
        ),
        "crew_balance": Sheet.of("segment from to forward back imbalance", _crew_balance(moves)),
    }


def _train_stops(moves: Movements) -> Iterator[Record]:
    names = {yard.id: yard.name for yard in moves.instance.yards}
    for train, stops in moves.trains.items():
        for number, stop in enumerate(stops):
            yield {
                "train": train,
                "stop": number,
                "yard": stop.yard,
                "segment": stop.segment,
                "name": names.get(stop.yard),
                "distance": float(stop.distance),
                "pick_ups": ", ".join(block.id for block in stop.pick_ups) or None,
                "set_offs": ", ".join(block.id for block in stop.set_offs) or None,
                "work_event": stop.work_event,
                "reversal": stop.is_reversal,
                "blocks": len(stop.load),
                **{measure: float(stop.total(measure)) for measure in ("cars", "length", "weight")},
                "max_length": stop.link and stop.link.max_length,
                "max_weight": stop.link and stop.link.max_weight,
            }


def _block_trips(moves: Movements) -> Iterator[Record]:
    reasons = {entry.id: entry.reason for entry in moves.plan.missed}
    for block in moves.instance.blocks:
        common = {"block": block.id, "cars": block.cars}
        if not moves.legs.get(block.id):
            yield common | {
                "from": block.origin,
                "to": block.destination,
                "reason": reasons.get(block.id) or MISSED,
            }
        for number, leg in enumerate(moves.legs.get(block.id, ()), 1):
            record: Record = {
                **common,
                "leg": number,
                "train": leg.train,
                "board": leg.board,
                "alight": leg.alight,
            }
            if stops := moves.ridden(leg):
                distance = round(stops[-1].distance - stops[0].distance, 6)
                record |= {
                    "from": stops[0].yard,
                    "to": stops[-1].yard,
                    "distance": distance,
                    "detour": moves.detours.get(block.id),
                }
            yield record


def _link_use(moves: Movements) -> Iterator[Record]:
    for link in moves.instance.links:
        stops = moves.passes[link]
        yield {
            "from": link.origin,
            "to": link.destination,
            "distance": link.distance,
            "trains": len(stops),
            "max_trains": link.max_trains,
            "full": moves.is_bottleneck(link),
            "cars": float(round(sum(stop.total("cars") for stop in stops), 6)),
            "mean_fill": rounded_share(sum(map(moves.fill, stops)) / len(stops), 3) if stops else None,
        }


def _yard_work(moves: Movements) -> Iterator[Record]:
    work: dict[str, Counter[str]] = defaultdict(Counter)
    for stops in filter(None, moves.trains.values()):
        work[stops[0].yard]["starts"] += 1
        work[stops[-1].yard]["ends"] += 1
        for stop in stops:
            work[stop.yard].update(
                work_events=int(stop.work_event),
                reversals=int(stop.is_reversal),
                pick_ups=len(stop.pick_ups),
                set_offs=len(stop.set_offs),
            )
    for stops in (moves.ridden(leg) for legs in moves.legs.values() for leg in legs[1:]):
        if stops:
            work[stops[0].yard]["swaps"] += 1
    for yard in moves.instance.yards:
        counts = {
            name: work[yard.id][name]
            for name in ("starts", "ends", "work_events", "reversals", "pick_ups", "set_offs", "swaps")
        }
        yield {
            "yard": yard.id,
            "name": yard.name,
            "imbalance": abs(counts["starts"] - counts["ends"]),
            **counts,
        }


def _crew_balance(moves: Movements) -> Iterator[Record]:
    runs = Counter((run.segment, run.path[:1]) for train in moves.plan.trains for run in train.runs)
    for segment in moves.instance.segments:
        forward, back = (runs[segment.id, (yard,)] for yard in (segment.origin, segment.destination))
        ends = {"from": segment.origin, "to": segment.destination}
        yield {
            "segment": segment.id,
            **ends,
            "forward": forward,
            "back": back,
            "imbalance": abs(forward - back),
        }
