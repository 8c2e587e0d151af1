"""Which pieces each shipment's cars take. Shipments fill a block's pieces one after another, so that few are cut."""

from collections import defaultdict, deque
from collections.abc import Callable, Hashable, Iterable, Iterator, Sequence
from itertools import accumulate

from railga.blocking.plan import Key, keys_on
from railga.operating_plan.instance import Instance, Shipment, block_of, choices_of
from railga.operating_plan.plan import Plan

#: A piece's id, and so many of its cars.
Room = deque[tuple[str, float]]
#: Cars of a shipment that share all their pieces, with those pieces. That of a block which has none is empty.
Part = tuple[float, tuple[str, ...]]


def rooms_of(instance: Instance, plan: Plan) -> dict[Hashable, Room]:
    """Each block's pieces, in the plan's order."""
    rooms: dict[Hashable, Room] = defaultdict(deque)
    for piece in plan.pieces:
        rooms[block_of(instance, piece)].append((piece.id, piece.cars))
    return rooms


def fill(
    instance: Instance,
    plan: Plan,
    noise: float,
    shipments: Iterable[Shipment] | None = None,
    rooms_for: Callable[[Shipment, Key], Sequence[Room]] | None = None,
) -> dict[str, list[Part]]:
    """The parts of each served shipment. Less than the share `noise` of one is rounding, and is not cut off.

    Without `shipments` they come in the instance's order, and without `rooms_for` they take the pieces in the plan's.
    """
    choices, rooms, parts = choices_of(instance, plan), rooms_of(instance, plan), {}
    for shipment in instance.shipments if shipments is None else shipments:
        if path := choices.paths.get(shipment.id):
            cars, keys = choices.served(shipment).cars, keys_on(shipment, path)
            its = (rooms_for(shipment, key) if rooms_for else [rooms[key]] for key in keys)
            parts[shipment.id] = list(
                parts_over([take(each, cars, noise * cars) for each in its], cars, noise * cars)
            )
    return parts


def take(rooms: Sequence[Room], cars: float, noise: float) -> list[tuple[str, float]]:
    """The last piece takes whatever rounding has left over."""
    taken: list[tuple[str, float]] = []
    for room in rooms:
        while room:
            name, size = room[0]
            is_last = len(room) == 1 and room is rooms[-1]
            if is_last or (size >= cars - noise and size > noise):
                room[0] = name, size - cars
                return [*taken, (name, cars)]
            if size > noise:
                taken.append((name, size))
                cars -= size
            room.popleft()
    return taken or [("", cars)]


def parts_over(blocks: list[list[tuple[str, float]]], cars: float, noise: float) -> Iterator[Part]:
    """Each block has its pieces, with the cars that take them."""
    changes = sorted(
        (before, place, name)
        for place, taken in enumerate(blocks)
        for before, (name, _) in zip(accumulate(size for _, size in taken), taken[1:], strict=False)
    )
    pieces, done = [taken[0][0] for taken in blocks], 0.0
    for before, place, name in changes:
        if before - done > noise:
            yield before - done, tuple(pieces)
            done = before
        pieces[place] = name
    yield cars - done, tuple(pieces)


def trip_names(shipment: str, count: int, taken: set[str]) -> Iterator[str]:
    """For its parts. Those of several are numbered, and added to the ids that are `taken`."""
    for number in range(1, count + 1):
        name = shipment if count == 1 else f"{shipment}.{number}"
        while count > 1 and name in taken:
            name += "'"
        taken.add(name)
        yield name
