"""What a lock cannot hold."""

from railga.engine.summary import idle_part
from railga.scheduled.plan import Plan


def idle_locks(instance: object, lock: Plan, plan: Plan) -> list[str]:
    left = (entry.shipment for entry in lock.unserved)
    why = "only itineraries can be locked; to keep cars out, remove them from the instance"
    return idle_part("the unserved cars of shipment", left, why)
