"""What a lock cannot hold."""

from railga.blocking.locks import unrouted
from railga.engine.summary import idle_part
from railga.operating_plan.plan import Plan


def idle_locks(instance: object, lock: Plan, plan: Plan) -> list[str]:
    riding = {trip.id for trip in lock.blocks if trip.legs}
    left = (piece.id for piece in lock.pieces if piece.id not in riding)
    return [
        *unrouted(lock.shipments),
        *idle_part("piece", left, "a piece is locked only together with its legs"),
    ]
