"""What a lock cannot hold."""

from railga.railway.figures import idle_part
from railga.timetable.instance import Instance
from railga.timetable.plan import Plan


def idle_locks(instance: Instance, lock: Plan, plan: Plan) -> list[str]:
    empty = (f"{turn.origin} > {turn.destination}" for turn in lock.turns if not turn.locomotives)
    return idle_part("turn", empty, "a lock keeps locomotives on a turn, and cannot keep them off one")
