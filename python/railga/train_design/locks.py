"""What a lock cannot hold."""

from railga.railway.figures import idle_part
from railga.train_design.plan import Plan


def idle_locks(instance: object, lock: Plan, plan: Plan) -> list[str]:
    left = [*(trip.id for trip in lock.blocks if not trip.legs), *(entry.id for entry in lock.missed)]
    return idle_part(
        "block", left, "only legs can be locked; to keep a block out, remove it from the instance"
    )
