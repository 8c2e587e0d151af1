"""What every method does before and after its search: taking in the start and the locks, and naming the result."""

from railga.first_plan import FirstPlan
from railga.job import Found, Job
from railga.train_design.compare import with_old_ids
from railga.train_design.instance import Instance
from railga.train_design.network import Network, PlanArrays
from railga.train_design.plan import Plan
from railga.train_design.reasons import explained_plan
from railga.train_design.repair import repaired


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

    def first_plan(self, *, held_back: bool = False) -> FirstPlan[PlanArrays]:
        core, job = self.network.core, self.job
        return FirstPlan(
            job,
            self.start,
            lambda budget, start: core.first_plan(budget, start, job.change_cost),
            self.found,
            held_back=held_back,
        )

    def found(self, arrays: PlanArrays, stop_reason: str, bound: float | None = None) -> Found:
        plan = explained_plan(self.network, arrays)
        if self.lock.trains or self.given.trains:
            plan = with_old_ids(plan, self.given, self.lock)
        return Found(plan, self.network.core.cost(arrays), stop_reason, bound, tuple(self.notes))
