"""What a lock cannot hold."""

from railga.corridor.plan import Plan
from railga.railway.figures import idle_part


def idle_locks(instance: object, lock: Plan, plan: Plan) -> list[str]:
    left = (flow.id for flow in lock.flows if not flow.arcs)
    return idle_part("flow", left, "only arcs can be locked; to keep a flow out, remove it from the instance")
