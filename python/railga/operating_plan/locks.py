"""What a lock cannot hold."""

from railga.blocking.locks import unrouted
from railga.errors import Fault, InputError
from railga.operating_plan.instance import Instance, choices_of
from railga.operating_plan.mix import Mix
from railga.operating_plan.pieces import Cutter, less
from railga.operating_plan.plan import Plan
from railga.railway.figures import idle_part


def require_cuttable(instance: Instance, lock: Plan, cutter: Cutter) -> None:
    """Raises `InputError` if locked pieces leave a rest that is no piece. More shipments cannot spoil a good one."""
    remedy = "lock more of the block's shipments, or unlock its pieces"
    faults = [
        Fault(source="lock", message=f"its pieces of block {key} leave {misfit}", remedy=remedy)
        for key, shipments in choices_of(instance, lock).contents(instance.shipments).items()
        if (pieces := cutter.locked.get(key))
        and (misfit := (mix := Mix(instance, shipments)).misfit(less(mix.size, pieces), strictness=2))
    ]
    if faults:
        raise InputError(faults)


def idle_locks(instance: object, lock: Plan, plan: Plan) -> list[str]:
    riding = {trip.id for trip in lock.blocks if trip.legs}
    left = (piece.id for piece in lock.pieces if piece.id not in riding)
    return [
        *unrouted(lock.shipments),
        *idle_part("piece", left, "a piece is locked only together with its legs"),
    ]
