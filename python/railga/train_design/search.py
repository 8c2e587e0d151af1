"""One solve: the lock and the start on their way into the core, and its solutions on their way out."""

from railga.engine.search import AnnealingSearch
from railga.train_design.compare import with_old_ids
from railga.train_design.instance import Instance
from railga.train_design.network import Network, PlanArrays
from railga.train_design.plan import Plan
from railga.train_design.reasons import explained_plan
from railga.train_design.repair import repaired


class Search(AnnealingSearch[Instance, Plan, PlanArrays]):
    def load(self) -> None:
        self.lock, self.given = self.inputs.lock or Plan(), self.inputs.start or Plan()
        self.network = Network.for_plans(self.instance, self.job.limits.threads, self.lock, self.given)
        self.network.lock(self.network.arrays_of(self.lock))
        self.core = self.network.core

    def repair(self, start: Plan) -> PlanArrays:
        kept, self.notes = repaired(self.network, start, self.lock)
        return self.network.arrays_of(kept)

    def cost(self, solution: PlanArrays) -> float:
        return self.network.core.cost(solution)

    def plan(self, solution: PlanArrays) -> tuple[Plan, float]:
        return self._plan(self.network, solution)

    def plan_for(self, instance: Instance, solution: PlanArrays) -> tuple[Plan, float]:
        """The same for an instance that differs only in its blocks."""
        return self._plan(Network(instance, self.job.limits.threads, self.network.more_paths), solution)

    def _plan(self, network: Network, solution: PlanArrays) -> tuple[Plan, float]:
        plan = explained_plan(network, solution)
        if self.lock.trains or self.given.trains:
            plan = with_old_ids(plan, self.given, self.lock)
        return plan, network.core.cost(solution)
