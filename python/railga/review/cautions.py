"""What a railwayman would question in a plan, though no rule is broken. The gravest kinds come first."""

from collections import Counter
from collections.abc import Iterator, Sequence
from itertools import chain, groupby, islice
from typing import TypeVar

from railga.network.distances import Distances
from railga.railway.figures import cars_text, counted
from railga.review.operation import Flow, Operation, YardLoad, block_label
from railga.tables.cells.clock import duration_text
from railga.verdict import TOLERANCE, Caution

NumberT = TypeVar("NumberT", int, float)
#: The thresholds, where the instance has no parameter `caution_` with that name.
TRAIN_CARS, BLOCK_CARS, DETOUR, CREW_MINUTES, SLACK_MINUTES, YARD_SHARE = 15.0, 2.0, 1.5, 720, 15, 0.98
#: What to call one of each kind.
KINDS = {
    "empty_train": "empty train",
    "tiny_train": "tiny train",
    "passes_destination": "passed destination",
    "detour": "detour",
    "reversal": "reversal",
    "crew_hours": "long crew run",
    "yard_at_limit": "yard limit",
    "tiny_block": "tiny block",
    "tight_connection": "tight connection",
}


def cautions(operation: Operation) -> tuple[Caution, ...]:
    parts = _trains, _flows, _crews, _yards, _blocks, _connections
    ranks = {kind: rank for rank, kind in enumerate(KINDS)}
    return tuple(sorted(chain.from_iterable(part(operation) for part in parts), key=lambda c: ranks[c.kind]))


def _or(own: NumberT | None, usual: NumberT) -> NumberT:
    return usual if own is None else own


def _trains(operation: Operation) -> Iterator[Caution]:
    names, least = operation.names, _or(operation.instance.parameters.caution_train_cars, TRAIN_CARS)
    used = {leg.train for haul in operation.hauls for leg in haul.legs}
    # A timetable without trips says nothing of loads.
    knows_loads = bool(used) or operation.blocks is not None
    for name, (stops, *_) in (operation.trains or {}).items():
        if len(stops) < 2:
            continue
        who, most = (
            f"train {name}, from {names[stops[0]]} to {names[stops[-1]]},",
            max(operation.aboard[name]),
        )
        if knows_loads and not most:
            yield Caution("empty_train", "train", name, f"{who} carries nothing")
        elif knows_loads and most < least:
            yield Caution("tiny_train", "train", name, f"{who} has at most {cars_text(most)} cars")
        if turns := [names[b] for a, b, c in zip(stops, stops[1:], stops[2:], strict=False) if a == c]:
            yield Caution("reversal", "train", name, f"train {name} reverses at {', '.join(turns)}")


def _flows(operation: Operation) -> Iterator[Caution]:
    """Each owner is named once for each kind, the most cars first."""
    flows, names = [flow for flow in operation.flows if flow.cars and flow.way], operation.names
    most = _or(operation.instance.parameters.caution_detour, DETOUR)
    shortest = Distances.over(operation.instance.links).prepare((f.way[0], f.way[-1]) for f in flows)
    odd: dict[tuple[str, str], list[Flow]] = {}
    for flow in flows:
        if flow.way.index(flow.way[-1]) < len(flow.way) - 1:
            odd.setdefault(("passes_destination", flow.owner), []).append(flow)
        elif flow.distance > most * shortest.between(flow.way[0], flow.way[-1]) + TOLERANCE:
            odd.setdefault(("detour", flow.owner), []).append(flow)
    cars = {which: sum(flow.cars for flow in its) for which, its in odd.items()}
    for kind, owner in sorted(odd, key=cars.__getitem__, reverse=True):
        worst = max(odd[kind, owner], key=lambda flow: flow.distance)
        origin, destination = worst.way[0], worst.way[-1]
        what = f"pass their destination, {names[destination]}, and ride" if kind != "detour" else "ride"
        message = (
            f"{cars_text(cars[kind, owner])} cars of {operation.kind} {owner} {what} {worst.distance:,.6g} "
            f"where the shortest way is {shortest.between(origin, destination):,.6g}"
        )
        yield Caution(kind, operation.kind, owner, message)


def _crews(operation: Operation) -> Iterator[Caution]:
    most = _or(operation.instance.parameters.caution_crew_minutes, operation.max_crew_minutes or CREW_MINUTES)
    for crew in (crew for crew in operation.crews if crew.minutes > most):
        start, end = (operation.names[(operation.trains or {})[crew.train].stops[n]] for n in crew[1:3])
        message = (
            f"the crew of train {crew.train} works {duration_text(crew.minutes)} from {start} to {end}, "
            f"which is over {duration_text(most)}"
        )
        yield Caution("crew_hours", "train", crew.train, message)


def is_at_limit(load: YardLoad, share: float | None) -> bool:
    """A yard that is closed to something is not full of it."""
    least = load.limit * (1 if load.is_count else _or(share, YARD_SHARE))
    return load.amount > 0 and load.amount >= least - TOLERANCE


def _yards(operation: Operation) -> Iterator[Caution]:
    share = operation.instance.parameters.caution_yard_share
    full = (load for load in operation.loads if is_at_limit(load, share))
    for yard, loads in groupby(full, lambda load: load.yard):
        limits = ", and ".join(f"{cars_text(its.amount)} of {its.limit:,.10g} {its.what}" for its in loads)
        yield Caution(
            "yard_at_limit", "yard", yard, f"{operation.names[yard]} is at its limit, with {limits}"
        )


def _blocks(operation: Operation) -> Iterator[Caution]:
    least = _or(operation.instance.parameters.caution_block_cars, BLOCK_CARS)
    for block in sorted((b for b in operation.blocks or () if b.cars < least), key=lambda block: block.cars):
        label = block_label(operation.names, block.origin, block.destination, block.traffic_class)
        who = f"block {label}" if block.contents else f"block {block.id}, from {label},"
        yield Caution("tiny_block", "block", block.id, f"{who} has only {cars_text(block.cars)} cars")


def _connections(operation: Operation) -> Iterator[Caution]:
    if operation.fleet is None:
        return
    least = _or(operation.instance.parameters.caution_slack_minutes, SLACK_MINUTES)
    tight = [
        (c.cars, slack, c) for c in operation.connections if (slack := c.slack) is not None and slack < least
    ]
    for cars, slack, each in sorted(tight, key=lambda entry: -entry[0]):
        message = (
            f"{cars_text(cars)} cars have {counted(slack, 'minute')} to spare at {operation.names[each.yard]}, "
            f"from train {each.before} to train {each.after}"
        )
        yield Caution("tight_connection", "yard", each.yard, message)


def caution_lines(found: Sequence[Caution], each: int) -> list[str]:
    """How many there are of each kind, and so many of each in full."""
    counts = Counter(caution.kind for caution in found)
    shown = (c for _, its in groupby(found, lambda caution: caution.kind) for c in islice(its, each))
    heading = f"Cautions: {', '.join(counted(count, KINDS[kind]) for kind, count in counts.items())}."
    return [heading, *(f"  {caution}" for caution in shown)] if found else []
