"""A service plan misses no piece. So shipments that a design leaves behind on some block become unserved."""

from collections import defaultdict
from collections.abc import Collection, Iterator
from dataclasses import replace

from railga import operating_plan
from railga.blocking.check import check as check_blocking
from railga.blocking.instance import unserved_car_cost
from railga.blocking.plan import Routing, cars_of
from railga.errors import NoPlanError
from railga.operating_plan.instance import Shipment, block_of, blocking_of, choices_of, size_of
from railga.operating_plan.pieces import less
from railga.operating_plan.plan import Piece, blocking_part
from railga.operating_plan.reasons import NOT_WORTH_HAULING

TOO_FEW = "a block on its way was left with too few cars, when others found no trains"


def without_missed(
    instance: operating_plan.Instance, plan: operating_plan.Plan, lock: operating_plan.Plan
) -> operating_plan.Plan:
    """Raises `NoPlanError` if one of those shipments must be served, or is locked."""
    if not plan.missed:
        return plan
    reasons, pieces = {entry.id: entry.reason for entry in plan.missed}, defaultdict(list)
    for piece in plan.pieces:
        pieces[block_of(instance, piece)].append(piece)
    locked = {routing.id for routing in lock.shipments if routing.via}
    contents, dropped = choices_of(instance, plan).contents(instance.shipments), dict[str, str]()

    def drop(shipment: Shipment, reason: str) -> None:
        if shipment.id in locked or unserved_car_cost(instance.parameters, shipment) is None:
            raise NoPlanError(False, [f"shipment {shipment.id} must be served, but {reason}"])
        dropped[shipment.id] = reason

    for key, its in pieces.items():
        if missed := [piece for piece in its if piece.id in reasons]:
            room = less(size_of(instance, contents[key]), missed)
            reason = f"its block {key} found no trains: {reasons[missed[0].id] or NOT_WORTH_HAULING}"
            for shipment in _surplus(
                instance, contents[key], room if its != missed else None, dropped, locked
            ):
                drop(shipment, reason)
    while True:
        routings = (
            Routing(
                r.id, (), dropped[r.id], origin=r.via[0], destination=r.via[-1], traffic_class=r.traffic_class
            )
            if r.id in dropped
            else r
            for r in plan.shipments
        )
        rest = replace(plan, shipments=tuple(routings), missed=())
        violations = check_blocking(blocking_of(instance), blocking_part(rest)).violations
        small = {
            subject.id
            for violation in violations
            for subject in violation.subjects
            if subject.kind == "block"
        }
        more = [s for key, held in contents.items() if str(key) in small for s in held if s.id not in dropped]
        if not more:
            break
        for shipment in more:
            drop(shipment, TOO_FEW)
    fixed = {trip.id for trip in lock.blocks if trip.legs}
    new = {
        piece.id: piece
        for key, held in contents.items()
        for piece in _shrunk(instance, [p for p in pieces[key] if p.id not in reasons], held, dropped, fixed)
    }
    return replace(
        rest,
        pieces=tuple(new[piece.id] for piece in plan.pieces if piece.id in new),
        blocks=tuple(trip for trip in plan.blocks if trip.id in new),
    )


def _surplus(
    instance: operating_plan.Instance,
    held: list[Shipment],
    room: tuple[float, ...] | None,
    dropped: Collection[str],
    locked: Collection[str],
) -> Iterator[Shipment]:
    """Those for which a block's carried pieces have no room. What must be served stays first, and then the large."""
    kept: list[Shipment] = []

    def rank(shipment: Shipment) -> tuple[bool, float]:
        return shipment.id not in locked and unserved_car_cost(
            instance.parameters, shipment
        ) is not None, -shipment.cars

    for shipment in sorted((s for s in held if s.id not in dropped), key=rank):
        if room and all(
            a <= b + 1e-9 for a, b in zip(size_of(instance, [*kept, shipment]), room, strict=True)
        ):
            kept.append(shipment)
        else:
            yield shipment


def _shrunk(
    instance: operating_plan.Instance,
    pieces: list[Piece],
    held: list[Shipment],
    dropped: Collection[str],
    fixed: Collection[str],
) -> list[Piece]:
    """A block's carried pieces, which share what is left of it as they did before."""
    if len(kept := [shipment for shipment in held if shipment.id not in dropped]) == len(held):
        return pieces
    locked, loose = [p for p in pieces if p.id in fixed], [p for p in pieces if p.id not in fixed]
    size, before = less(size_of(instance, kept), locked), sum(piece.cars for piece in loose)
    if not kept or (locked and size[0] < 1e-9):
        return locked
    shares = (piece.cars / before if before and cars_of(kept) else 1 / len(loose) for piece in loose)
    return locked + [
        replace(piece, cars=share * size[0], length=share * size[1], weight=share * size[2])
        for piece, share in zip(loose, shares, strict=True)
    ]
