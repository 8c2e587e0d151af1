"""A yard's work as three tables: the blocks that it builds, its trains with their blocks, and their connections."""

from collections import Counter, defaultdict
from collections.abc import Iterator, Mapping, Sequence

from railga.errors import some
from railga.railway.figures import cars_text, shown_cars
from railga.review.operation import Haul, Operation, Train
from railga.tables.cells.clock import DAY, clock_text, time_text
from railga.tables.cells.weekdays import DAILY, days_later, days_text
from railga.tables.forms.sheets import Record, Sheet

#: In one cell. Other sheets have them all.
MOST_LISTED = 40
YARDS = ("yard", "block_to", "from", "to")


def yard_sheets(operation: Operation) -> dict[str, Sheet]:
    """A sheet or a column that the problem cannot fill is left out."""
    has_trains, is_timed = operation.trains is not None, operation.fleet is not None
    tables = {}
    if operation.blocks is not None and operation.has_sorting:
        kind = " class" * any(block.traffic_class for block in operation.blocks)
        headers = f"yard block_to{kind} cars own_cars carries shipments" + " trains" * has_trains
        tables["yard_blocks"] = headers, _blocks(operation)
    if has_trains:
        days = " days" * any(train.days for train in (operation.trains or {}).values())
        headers = f"yard train{days} from{' arrives' * is_timed} cars_off sets_off{' leaves' * is_timed}"
        tables["yard_trains"] = f"{headers} cars_on picks_up to", _calls(operation)
        times = " arrives leaves wait_hours slack_minutes" * is_timed
        tables["yard_connections"] = (
            f"yard from_train to_train how cars onward{times}",
            _connections(operation),
        )
    return {name: _sheet(headers.split(), records) for name, (headers, records) in tables.items()}


def _sheet(headers: list[str], records: Iterator[Record]) -> Sheet:
    cars = [place for place, name in enumerate(headers) if "cars" in name.split("_")]

    def show(row: Sequence[object]) -> list[object]:
        return [shown_cars(c) if n in cars and isinstance(c, float) else c for n, c in enumerate(row)]

    return Sheet(headers, Sheet.of(headers, records).rows, show, [name for name in headers if name in YARDS])


def with_cars(cars: Mapping[str, float]) -> str | None:
    """The most first."""
    return (
        some(
            [f"{name} ({cars_text(cars[name])})" for name in sorted(cars, key=lambda n: -cars[n])],
            MOST_LISTED,
        )
        or None
    )


def _summed(entries: Iterator[tuple[str, float]]) -> dict[str, float]:
    sums = defaultdict[str, float](float)
    for name, cars in entries:
        sums[name] += cars
    return sums


def _blocks(operation: Operation) -> Iterator[Record]:
    order = {yard.id: number for number, yard in enumerate(operation.instance.yards)}
    for block in sorted(operation.blocks or (), key=lambda block: (order[block.origin], -block.cars)):
        pieces = Counter(" > ".join(trains) or "none" for trains in block.trains)
        yield {
            "yard": block.origin,
            "block_to": block.destination,
            "class": block.traffic_class or None,
            "cars": round(block.cars, 6),
            "own_cars": round(sum((c.cars for c in block.contents if c.origin == block.origin), 0.0), 6),
            "carries": with_cars(_summed((operation.names[c.destination], c.cars) for c in block.contents)),
            "shipments": some([content.shipment for content in block.contents], MOST_LISTED),
            "trains": "; ".join(pieces) or None,
        }


def on_the_clock(operation: Operation, minutes: int) -> str:
    return (time_text if operation.period <= DAY else clock_text)(minutes % operation.period)


def works_of(operation: Operation) -> dict[tuple[str, int], tuple[list[Haul], list[Haul]]]:
    """By train and stop: what it sets off, and what it picks up."""
    works = defaultdict[tuple[str, int], tuple[list[Haul], list[Haul]]](lambda: ([], []))
    for haul in operation.hauls:
        for leg in haul.legs:
            works[leg.train, leg.alight][0].append(haul)
            works[leg.train, leg.board][1].append(haul)
    return works


def work_record(train: Train, off: Sequence[Haul], on: Sequence[Haul]) -> Record:
    """With the cars of a mean running."""
    record: Record = {}
    for hauls, total, listed in ((off, "cars_off", "sets_off"), (on, "cars_on", "picks_up")):
        cars = _summed((haul.label, haul.cars / train.share) for haul in hauls)
        record |= {total: round(sum(cars.values()), 6) or None, listed: with_cars(cars)}
    return record


def _calls(operation: Operation) -> Iterator[Record]:
    """Where a train starts, works or ends, in the order of the clock. Its days are those on which it is there."""
    order, works = {yard.id: n for n, yard in enumerate(operation.instance.yards)}, works_of(operation)
    calls: list[tuple[int, int, int, Record]] = []
    for name, train in (operation.trains or {}).items():
        last = len(train.stops) - 1
        for stop, yard in enumerate(train.stops):
            if stop not in (0, last) and (name, stop) not in works:
                continue
            record = work_record(train, *works[name, stop]) | {"yard": yard, "train": name}
            record |= {
                "from": train.stops[0] if stop else None,
                "to": train.stops[-1] if stop < last else None,
            }
            time = train.arrives[stop] if train.arrives else 0
            record["days"] = days_text(days_later(tuple(train.days or DAILY), time // DAY))
            if train.leaves:
                record["arrives"] = on_the_clock(operation, time) if stop else None
                record["leaves"] = on_the_clock(operation, train.leaves[stop]) if stop < last else None
            calls.append((order.get(yard, len(order)), time % operation.period, len(calls), record))
    return (call[-1] for call in sorted(calls))


def _connections(operation: Operation) -> Iterator[Record]:
    order, trains = {yard.id: n for n, yard in enumerate(operation.instance.yards)}, operation.trains or {}

    def arrival(name: str, stop: int) -> int:
        return (trains[name].arrives or [0] * (stop + 1))[stop] % operation.period

    for each in sorted(
        operation.connections,
        key=lambda c: (order.get(c.yard, len(order)), arrival(c.before, c.alight), c.before, -c.cars),
    ):
        record: Record = {
            "yard": each.yard,
            "from_train": each.before,
            "to_train": each.after,
            "how": "sorted" if each.is_sorted else "swapped",
            "cars": round(each.cars, 6),
            "onward": with_cars(_summed((ride.block, cars) for ride, cars in each.rides)),
        }
        waits = [(ride.waited, cars) for ride, cars in each.rides if ride.waited is not None]
        if waits and (leaves := trains[each.after].leaves):
            total = sum(cars for _, cars in waits)
            minutes = sum(wait * cars for wait, cars in waits) / total if total else waits[0][0]
            record |= {
                "arrives": on_the_clock(operation, arrival(each.before, each.alight)),
                "leaves": on_the_clock(operation, leaves[each.board]),
                "wait_hours": round(minutes / 60, 2),
                "slack_minutes": each.slack,
            }
        yield record
