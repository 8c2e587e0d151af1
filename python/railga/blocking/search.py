"""One solve: the lock and the start on their way into the core, and its solutions on their way out."""

from railga.blocking.instance import Instance
from railga.blocking.loading import repaired
from railga.blocking.locks import apply_lock
from railga.blocking.network import Network
from railga.blocking.plan import Plan, Routing, cars_of, contents, paths_of, with_blocks
from railga.blocking.reasons import proofs_of_infeasibility, unserved_reasons
from railga.engine.search import AnnealingSearch
from railga.errors import NoPlanError
from railga.network.arrays import Numbers


class Search(AnnealingSearch[Instance, Plan, Numbers]):
    def load(self) -> None:
        self.network = Network(self.instance, self.job)
        self.core = self.network.core
        if self.inputs.lock is not None:
            apply_lock(self.network, self.inputs.lock)
        if proofs := list(proofs_of_infeasibility(self.network)):
            raise NoPlanError(True, proofs)

    def repair(self, start: Plan) -> Numbers:
        kept, self.notes = repaired(self.network, paths_of(start.shipments), self.network.locked)
        return self.network.arrays_of(kept)

    def cost(self, solution: Numbers) -> float | None:
        return self.network.core.cost(solution)

    def plan(self, solution: Numbers) -> tuple[Plan, float]:
        network, instance = self.network, self.instance
        paths = network.paths(solution)
        reasons = unserved_reasons(network, paths)
        if (total := self.cost(solution)) is None:
            blocks = contents(instance.shipments, paths)
            hints = [
                *(
                    f"locked block {a} > {b} still has no cars"
                    for a, b in network.required
                    if (a, b) not in blocks
                ),
                *(
                    f"shipment {name} is still unserved: {why}"
                    for name, why in reasons.items()
                    if instance.parameters.unserved_car_cost is None
                ),
                *(
                    f"block {a} > {b} is still below min_block_cars"
                    for (a, b), held in blocks.items()
                    if cars_of(held) < instance.parameters.min_block_cars
                ),
            ]
            raise NoPlanError(False, hints)
        routings = (Routing(s.id, paths.get(s.id, ()), reasons.get(s.id)) for s in instance.shipments)
        return with_blocks(instance.shipments, routings), total
