"""What every method does before and after its search: taking in the start and the locks, and naming the result."""

import numpy as np

from railga.job import Found, Job
from railga.train_design.compare import with_old_ids
from railga.train_design.instance import Instance
from railga.train_design.network import Network, PlanArrays
from railga.train_design.plan import Plan
from railga.train_design.reasons import explained_plan
from railga.train_design.repair import repaired

#: However little time is left, a start gets this long to place the blocks that it lacks.
LEAST_SECONDS = 0.1


class Outset:
    """`network` has the locks in force. `start` is what holds of the job's start, or `None` without one."""

    def __init__(self, instance: Instance, job: Job) -> None:
        self.job = job
        self.lock, given = (plan if isinstance(plan, Plan) else Plan() for plan in (job.lock, job.start))
        self.network = Network.for_plans(instance, job.threads, self.lock, given)
        self.network.lock(self.network.arrays_of(self.lock))
        self.given = given
        kept, self.notes = repaired(self.network, given, self.lock)
        self.start = None if job.start is None else self.network.arrays_of(kept)

    def completed(self) -> PlanArrays:
        """The start, or else the locks, with the blocks that it lacks, largest first."""
        order = np.argsort(-self.network.arrays.blocks[:, 0], kind="stable").tolist()
        left = self.job.seconds_left
        return self.network.core.complete(
            self.start or self.network.locked, order, np.inf if left is None else max(left / 4, LEAST_SECONDS)
        )

    def found(self, arrays: PlanArrays, stop_reason: str, bound: float | None = None) -> Found:
        plan = explained_plan(self.network, arrays)
        if self.lock.trains or self.given.trains:
            plan = with_old_ids(plan, self.given, self.lock)
        return Found(plan, self.network.core.cost(arrays), stop_reason, bound, tuple(self.notes))
