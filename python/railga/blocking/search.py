"""One solve: the lock and the start on their way into the core, and its solutions on their way out."""

from collections.abc import Iterator, Mapping

from railga.blocking.instance import Instance, unserved_car_cost
from railga.blocking.loading import repaired
from railga.blocking.locks import apply_lock
from railga.blocking.network import Network, Solution
from railga.blocking.plan import Choices, Plan, cars_of
from railga.blocking.reasons import proofs_of_infeasibility, size_rule, unserved_reasons
from railga.engine.search import AnnealingSearch
from railga.errors import NoPlanError
from railga.verdict import exceeds


class Search(AnnealingSearch[Instance, Plan, Solution]):
    #: Whether its plans list their blocks, which follow from their shipments.
    lists_blocks = True

    def load(self) -> None:
        self.network = Network(self.instance, self.job)
        self.core = self.network.core
        if self.inputs.lock is not None:
            apply_lock(self.network, self.inputs.lock)
        if proofs := list(proofs_of_infeasibility(self.network)):
            raise NoPlanError(True, proofs)

    def repair(self, start: Plan) -> Solution:
        kept, self.notes = repaired(self.network, Choices.of(self.instance, start))
        return self.network.solution_of(kept)

    def cost(self, solution: Solution) -> float | None:
        return self.network.core.cost(solution)

    def plan(self, solution: Solution) -> tuple[Plan, float]:
        shipments, choices = self.instance.shipments, self.network.choices(solution)
        reasons = unserved_reasons(self.network, choices, solution)
        if (total := self.cost(solution)) is None:
            raise NoPlanError(False, list(self._hints(choices, reasons)))
        routings = (choices.routing(s, reasons.get(s.id)) for s in shipments)
        return Plan(tuple(routings), choices.blocks(shipments) if self.lists_blocks else ()), total

    def _hints(self, choices: Choices, reasons: Mapping[str, str]) -> Iterator[str]:
        """What keeps a solution from being a plan."""
        instance, blocks = self.instance, choices.contents(self.instance.shipments)
        yield from (
            f"locked block {key} still has no cars" for key in self.network.required if key not in blocks
        )
        for shipment in instance.shipments:
            if shipment.id in reasons and unserved_car_cost(instance.parameters, shipment) is None:
                yield f"shipment {shipment.id} is still unserved: {reasons[shipment.id]}"
        for key, held in blocks.items():
            if exceeds(self.network.limits(key).min_cars, cars_of(held)):
                yield f"block {key} is still below {size_rule(instance)}"
