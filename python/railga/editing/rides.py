"""How a piece rides: on the trains that a planner names, or else the cheapest way that has room."""

import math
from collections.abc import Collection, Mapping, Sequence
from itertools import pairwise
from typing import NamedTuple

from railga._core import TrainRoom, cheapest_ride
from railga.editing.draft import Draft, Legs
from railga.operating_plan.plan import Piece
from railga.service_plan.pricing import minutes_lost
from railga.tables.cells.clock import DAY
from railga.train_design.plan import Leg
from railga.train_design.stops import locomotives_for

#: Where there is no limit on swaps, no more than these are tried.
MOST_SWAPS = 4
#: A locomotive is taken to wait so long for its next train, beyond its turn.
IDLE_MINUTES = 120


class Wish(NamedTuple):
    """A train that a block is to ride: its stops, and those among them at which the block may board and alight."""

    train: str
    stops: Sequence[str]
    boards: Collection[int]
    alights: Collection[int]


def legs_by(wishes: Sequence[Wish], origin: str, destination: str) -> Legs | None:
    """It swaps at the first yard from which the rest can be done. On each train it takes the shortest ride."""
    (train, stops, boards, alights), *rest = wishes
    rides: dict[str, tuple[int, int]] = {}
    for alight in sorted(alights):
        board = max((stop for stop in boards if stop < alight and stops[stop] == origin), default=None)
        old = rides.get(stops[alight])
        if board is not None and (old is None or alight - board < old[1] - old[0]):
            rides[stops[alight]] = board, alight
    # A ride that ends where it began is the last choice.
    for yard, ride in sorted(rides.items(), key=lambda entry: entry[0] == origin):
        onward = legs_by(rest, yard, destination) if rest else None
        if onward or (not rest and yard == destination):
            return Leg(train, *ride), *(onward or ())
    return None


def locomotive_price(draft: Draft, train: str) -> float:
    """About what one more on a train of a service plan costs."""
    context, times = draft.context, draft.times(train)
    if context.times is None or times is None:
        return 0.0
    minutes = times[0][-1] - times[1][0] + context.times.turn.get(draft.stops[train][-1], 0) + IDLE_MINUTES
    price: float = context.parameters.locomotive_cost
    return price * draft.share(train) * minutes / DAY


def locomotives(draft: Draft, train: str) -> int:
    heaviest = max(draft.load(train).weight, default=0.0) * draft.gap(train)
    return locomotives_for(heaviest, draft.context.parameters.locomotive_weight)


def wait_for(draft: Draft, train: str, stop: int, now: int | None, least: int) -> tuple[float, int]:
    """The minutes that cars expect to wait for a train, and when it leaves. Days off count by their mean."""
    leaves = (draft.times(train) or ([], [0] * (stop + 1)))[1][stop]
    wait = 0 if now is None else least + (leaves - now - least) % DAY
    lost = minutes_lost(round(7 * share)) if (share := draft.share(train)) < 1 else 0.0
    # Cars that have come on a train with days off have done some of that waiting.
    return wait + lost * (0.5 if least else 1), leaves


def _room(draft: Draft, name: str) -> TrainRoom:
    """A link that is unknown, or on which it has its most blocks, has no room at all."""
    context, given, stops, load = draft.context, draft.context.parameters, draft.stops[name], draft.load(name)
    most, events, share = given.max_blocks_per_train, given.max_work_events_per_train, draft.share(name)
    counts = (
        load.pieces
        if given.block_limit_scope == "link"
        else [len(draft.riders.get(name, ()))] * len(load.pieces)
    )
    arrives, leaves = draft.times(name) or ([0] * len(stops),) * 2
    power = (
        locomotives(draft, name) * given.locomotive_weight / draft.gap(name) if context.times else math.inf
    )
    rows = []
    for stop, (yard, ahead) in enumerate(
        pairwise([*stops, ""]) if all(map(context.numbers.__contains__, stops)) else ()
    ):
        is_new, link = bool(stop and ahead) and stop not in load.works, context.track.get((yard, ahead))
        hop = (0.0, -1.0, -1.0, 0.0)
        if link and (most is None or counts[stop] < most):
            hop = link.distance, *draft.room(name, stop), power - load.weight[stop]
        event = share * context.costs[yard].work_event if is_new else None
        rows.append((context.numbers[yard], event, (arrives[stop], leaves[stop], *hop)))
    spare = math.inf if events is None else max(events - len(load.works), 0)
    return TrainRoom(rows, spare, locomotive_price(draft, name), minutes_lost(round(7 * share)))


def rooms(draft: Draft, trains: Sequence[str]) -> list[TrainRoom]:
    """The draft keeps them, and so do its copies."""
    for name in [name for name in trains if name not in draft.rooms]:
        draft.rooms[name] = _room(draft, name)
    return list(map(draft.rooms.__getitem__, trains))


def cheapest_legs(draft: Draft, piece: Piece, onto: Collection[str] | None = None) -> Legs | None:
    """For a piece that rides no train now: on any trains, or on those `onto`."""
    context, given = draft.context, draft.context.parameters
    if piece.origin not in context.yards or piece.destination not in context.yards:
        return None
    trains = [name for name in draft.trains if onto is None or name in onto]
    left, origin = context.ways.row(piece.destination), context.numbers[piece.origin]
    swaps = next(
        most
        for most in (context.own_swaps.get(piece.id), given.max_swaps_per_block, MOST_SWAPS)
        if most is not None
    )
    prices = (
        given.car_distance_cost * piece.cars,
        given.car_hour_cost * piece.cars / 60 if context.times else 0.0,
    )
    longest = math.inf if given.max_block_detour is None else given.max_block_detour * left[origin]
    ends = origin, context.numbers[piece.destination], min(swaps, len(trains))
    found = cheapest_ride(
        rooms(draft, trains), context.swaps, left, ends, (piece.length, piece.weight, *prices, longest)
    )
    return tuple(Leg(trains[train], board, alight) for train, board, alight in found) if found else None


def ride_text(draft: Draft, legs: Legs) -> str:
    names, (first, *others) = draft.context.names, legs
    return first.train + "".join(
        f", then {leg.train} from {names[draft.stops[leg.train][leg.board]]}" for leg in others
    )


def rehome(draft: Draft, pieces: Collection[str], onto: Collection[str] | None = None) -> None:
    """They ride no train now. The largest go first, and those that find no room are missed."""
    homes: dict[str, list[str]] = {}
    for name in sorted(pieces, key=lambda name: (-draft.pieces[name].cars, name)):
        draft.place(name, legs := cheapest_legs(draft, draft.pieces[name], onto) or ())
        homes.setdefault(ride_text(draft, legs) if legs else "", []).append(draft.piece_label(name))
    for ride, labels in homes.items():
        what = " and ".join(labels) if len(labels) < 3 else f"{len(labels)} blocks"
        draft.said.append(f"put {what} on {ride}" if ride else f"leave {what} behind")


def calls_at(stops: Sequence[str], yard: str | None) -> Mapping[int, str]:
    """All of them, if no yard is given."""
    return {stop: here for stop, here in enumerate(stops) if yard in (None, here)}
