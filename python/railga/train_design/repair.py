"""Keeps what still holds of a plan made for other traffic or another network, and says what had to go."""

from collections import Counter, defaultdict
from collections.abc import Iterator
from itertools import pairwise

from railga.engine.matching import fresh_ids
from railga.railway.figures import NO_LONGER as NO_LONGER
from railga.train_design.closures import closed_text
from railga.train_design.instance import Block, Link, max_swaps
from railga.train_design.network import Network
from railga.train_design.plan import Leg, Plan, Run, Train, Trip
from railga.verdict import over

LOST_TRIP = " lost its trip: "


def repaired(network: Network, start: Plan, lock: Plan) -> tuple[Plan, list[str]]:
    """A plan that keeps every rule: all of `lock`, which must do so, and then all that fits of `start`."""
    repair = _Repair(network, (train.id for train in (*lock.trains, *start.trains)))
    locked = {train.id: train for train in lock.trains}
    for train in lock.trains:
        repair.keep(train, train.id, 0)
    seen = set()
    for train in start.trains:
        if train.id in seen:
            repair.notes.append(f"train {train.id} is listed twice; the second was dropped")
        elif train.id not in locked:
            repair.add_train(train)
        elif train.stops != locked[train.id].stops:
            repair.notes.append(f"train {train.id} was replaced by the locked train of that id")
        seen.add(train.id)
    fixed = {trip.id: trip for trip in lock.blocks if trip.legs}
    blocks = {block.id: block for block in network.instance.blocks}
    for trip in fixed.values():
        repair.load(blocks[trip.id], trip.legs)
    # Where not all fit any more, the smaller blocks are the easier to place anew.
    trips = {trip.id: trip for trip in start.blocks if trip.legs and trip.id not in fixed}
    for trip in sorted(trips.values(), key=lambda trip: -blocks[trip.id].cars if trip.id in blocks else 0):
        if trip.id not in blocks:
            repair.notes.append(f"block {trip.id} {NO_LONGER}")
        elif fault := repair.add_trip(blocks[trip.id], trip.legs):
            repair.notes.append(f"block {trip.id}{LOST_TRIP}{fault}")
    return Plan(tuple(repair.trains), tuple(repair.trips)), repair.notes


class _Repair:
    def __init__(self, network: Network, ids: Iterator[str]) -> None:
        self.network, self.limits = network, network.instance.parameters
        self.links = network.instance.track
        self.listed = set(ids)
        self.fresh = fresh_ids("T", self.listed)
        self.trains: list[Train] = []
        self.trips: list[Trip] = []
        self.notes: list[str] = []
        self.stops: dict[str, tuple[str, ...]] = {}
        #: What is left of each old train: each part's id, and the old number of its first stop.
        self.parts: dict[str, list[tuple[str, int]]] = defaultdict(list)
        self.passes: Counter[Link] = Counter()
        self.loads: dict[tuple[str, int], list[Block]] = defaultdict(list)
        self.worked: dict[str, set[int]] = defaultdict(set)
        self.riders: dict[str, set[str]] = defaultdict(set)

    def add_train(self, train: Train) -> None:
        """Runs that can no longer be made are left out, which may cut the train in parts."""
        parts: list[tuple[int, list[Run]]] = []
        stop, open_end, distance = 0, None, 0.0
        taken: Counter[Link] = Counter()
        for old in train.runs:
            run = self.network.current(old)
            needs = Counter(self.links[pair] for pair in pairwise(run.path)) if run else Counter()
            full = [
                link
                for link, n in needs.items()
                if over(self.passes[link] + taken[link] + n, link.max_trains)
            ]
            if run is None or full:
                why = f"link {full[0].label} is at its max_trains" if full else self._why_no_run(old)
                self.notes.append(f"train {train.id} lost its run {' > '.join(old.path)}: {why}")
                open_end = None
            else:
                length = self._length(run.path)
                distance += length
                if run.path[0] != open_end or over(distance, self.limits.max_train_distance):
                    if open_end is not None:
                        why = (
                            "it would exceed max_train_distance"
                            if run.path[0] == open_end
                            else "its next run starts elsewhere"
                        )
                        self.notes.append(f"train {train.id} was cut at {open_end}: {why}")
                    distance = length
                    parts.append((stop, []))
                parts[-1][1].append(run)
                taken += needs
                open_end = run.path[-1]
            stop += max(len(old.path) - 1, 0)
        for number, (first, runs) in enumerate(parts):
            self.keep(Train(next(self.fresh) if number else train.id, tuple(runs)), train.id, first)

    def _length(self, yards: tuple[str, ...]) -> float:
        return sum(self.links[pair].distance for pair in pairwise(yards) if pair in self.links)

    def _why_no_run(self, run: Run) -> str:
        for a, b in (hop for hop in pairwise(run.path) if hop not in self.links):
            return f"no link joins {a} and {b}"
        if closed := [self.links[hop] for hop in pairwise(run.path) if self.links[hop].max_trains == 0]:
            return closed_text(closed)
        is_too_long = over(self._length(run.path), self.limits.max_train_distance)
        return "it is longer than max_train_distance" if is_too_long else "no crew segment allows it"

    def keep(self, train: Train, old_id: str, first_stop: int) -> None:
        self.trains.append(train)
        self.stops[train.id] = train.stops
        self.parts[old_id].append((train.id, first_stop))
        self.passes.update(self.links[pair] for pair in pairwise(train.stops))

    def add_trip(self, block: Block, old_legs: tuple[Leg, ...]) -> str | None:
        """Why the block cannot keep its trip, or else `None` once it is aboard."""
        legs, here = [], block.origin
        for old in old_legs:
            moved = (
                Leg(train, old.board - first, old.alight - first) for train, first in self.parts[old.train]
            )
            leg = next(
                (leg for leg in moved if 0 <= leg.board < leg.alight < len(self.stops[leg.train])), None
            )
            if leg is None:
                if old.train not in self.listed:
                    return f"train {old.train} is not in the plan"
                return f"train {old.train} no longer runs that way"
            if self.stops[leg.train][leg.board] != here:
                return f"it is at {here}, and train {old.train} would take it from {self.stops[leg.train][leg.board]}"
            here = self.stops[leg.train][leg.alight]
            legs.append(leg)
        if here != block.destination:
            return f"it is bound for {block.destination}, not {here}"
        fault = next(self._breaches(block, legs), None)
        if fault is None:
            self.load(block, tuple(legs))
        return fault

    def _breaches(self, block: Block, legs: list[Leg]) -> Iterator[str]:
        limits = self.limits
        if over(len(legs) - 1, max_swaps(limits, block)):
            yield f"it has more than {'max_swaps_per_block' if block.max_swaps is None else 'its max_swaps'}"
        if limits.max_block_detour is not None:
            ridden = sum(self._length(self.stops[leg.train][leg.board : leg.alight + 1]) for leg in legs)
            if ridden > self.network.core.longest_ride(self.network.block_numbers[block.id]):
                yield "it rides further than max_block_detour allows"
        hops = Counter((leg.train, hop) for leg in legs for hop in range(leg.board, leg.alight))
        for (train, hop), times in hops.items():
            link = self.links[self.stops[train][hop], self.stops[train][hop + 1]]
            load = self.loads[train, hop] + [block] * times
            for name, amount, limit in (
                ("max_length", sum(other.length for other in load), link.max_length),
                ("max_weight", sum(other.weight for other in load), link.max_weight),
                ("max_blocks_per_train", len(load), limits.max_blocks_per_train),
            ):
                if over(amount, limit):
                    yield f"train {train} would exceed {name} on link {link.label}"
        for train in dict.fromkeys(leg.train for leg in legs):
            worked = self.worked[train] | {
                s for leg in legs if leg.train == train for s in (leg.board, leg.alight)
            }
            if over(len(worked - {0, len(self.stops[train]) - 1}), limits.max_work_events_per_train):
                yield f"train {train} would exceed max_work_events_per_train"
            if limits.block_limit_scope == "train" and over(
                len(self.riders[train]) + 1, limits.max_blocks_per_train
            ):
                yield f"train {train} would exceed max_blocks_per_train"

    def load(self, block: Block, legs: tuple[Leg, ...]) -> None:
        self.trips.append(Trip(block.id, legs))
        for leg in legs:
            self.worked[leg.train] |= {leg.board, leg.alight}
            self.riders[leg.train].add(block.id)
            for hop in range(leg.board, leg.alight):
                self.loads[leg.train, hop].append(block)
