"""What a lock cannot hold."""

from railga.errors import Fault, InputError
from railga.railway.figures import idle_part
from railga.scheduled.plan import Itinerary, Plan

#: The core counts periods in 32 bits, and adds up the waits of a trip.
LONGEST_WAIT = 1_000_000


def waits_too_long(itinerary: Itinerary) -> bool:
    return sum(step.wait for step in itinerary.steps) > LONGEST_WAIT


def require_short_waits(lock: Plan) -> None:
    faults = [
        Fault(
            source="lock",
            message=f"shipment {itinerary.shipment} waits more than {LONGEST_WAIT:,} periods",
            remedy="correct the wait of its steps, or unlock it",
        )
        for itinerary in lock.itineraries
        if waits_too_long(itinerary)
    ]
    if faults:
        raise InputError(faults)


def idle_locks(instance: object, lock: Plan, plan: Plan) -> list[str]:
    left = (entry.shipment for entry in lock.unserved)
    why = "only itineraries can be locked; to keep cars out, remove them from the instance"
    return idle_part("the unserved cars of shipment", left, why)
