"""A corridor instance as the Rust core holds it, and plans on their way to and from the core.

The core sees only the flows that are not locked, and the capacity that the locked ones leave.
"""

from collections.abc import Mapping
from math import fsum

import numpy as np
from numpy.typing import NDArray

from railga._core import Corridor
from railga.corridor.evaluation import Evaluation
from railga.corridor.instance import ARCS, Flow, Instance
from railga.corridor.plan import Plan
from railga.network.arrays import floats, limits

#: By flow and then by loop: 0 for upper, 1 for lower, or `UNSERVED`.
Arcs = NDArray[np.uint8]
UNSERVED = 2
Served = Mapping[Flow, tuple[str, ...]]


class Network:
    def __init__(self, instance: Instance, lock: Plan | None = None) -> None:
        self.instance, self.lock, given = instance, lock, instance.parameters
        self.locked = locked = Evaluation(instance, lock or Plan())
        self.free = [flow for flow in instance.flows if flow not in locked.served]
        #: Both lengths, then both capacities.
        self.loops = floats([limits(*map(k.length, ARCS), *map(k.capacity, ARCS)) for k in instance.loops], 4)
        self.loops[:, 2:] -= [[volumes[arc] for arc in ARCS] for volumes in locked.volumes]
        #: Volume, and the profit for each unit of it: at no distance, and for each unit of distance.
        self.flows = floats([(flow.volume, flow.base_rate, flow.distance_rate) for flow in self.free], 3)
        if given.tariff_distance == "shortest":
            self.flows[:, 1] += self.flows[:, 2] * self.loops[:, :2].min(axis=1).sum()
            self.flows[:, 2] = 0
        self.flows[:, 2] -= given.unit_cost
        # The length of an arc without room for any flow counts for nothing, and must not set the core's scale.
        smallest = min((flow.volume for flow in self.free if flow.volume), default=0)
        is_closed = self.loops[:, 2:] + 1e-6 < smallest
        self.loops[:, :2] = np.where(
            is_closed, self.loops[:, :2].min(axis=1, keepdims=True), self.loops[:, :2]
        )
        self.fixed_profit = fsum(
            locked.earnings(f, locked.length(arcs)).total for f, arcs in locked.served.items()
        )
        self.core = Corridor(self.loops, self.flows, given.serve_all, self.fixed_profit)

    def __reduce__(self) -> tuple[object, ...]:
        return Network, (self.instance, self.lock)

    def arrays_of(self, served: Served) -> Arcs:
        none = [UNSERVED] * len(self.loops)
        rows = [[ARCS.index(arc) for arc in served.get(flow, ())] or none for flow in self.free]
        return np.array(rows, dtype=np.uint8).reshape(-1)

    def served(self, array: Arcs) -> Served:
        """The locked flows too."""
        rows = zip(self.free, array.reshape(-1, len(self.loops)).tolist(), strict=True)
        return self.locked.served | {
            f: tuple(map(ARCS.__getitem__, row)) for f, row in rows if row[0] != UNSERVED
        }
