"""`method="mip"`: the paper's Models I and II on HiGHS.

A flow has a binary for being served, fixed in Model I, and one for each upper arc. Its lower arcs are the difference.
"""

import math
from functools import partial
from itertools import chain

import numpy as np

from railga.corridor.instance import Instance
from railga.corridor.network import UNSERVED, Arcs, Network
from railga.corridor.plan import Plan
from railga.corridor.reasons import bottleneck, cannot_take_all, situation
from railga.corridor.search import Search
from railga.corridor.settings import MipSettings
from railga.engine.found import Found
from railga.engine.highs.exact import solve_exactly
from railga.engine.highs.integer import refuse_if_large
from railga.engine.highs.program import Program
from railga.engine.job import Job
from railga.engine.method import Inputs, Method
from railga.errors import NoPlanError
from railga.network.arrays import Floats


class CorridorModel:
    def __init__(self, network: Network) -> None:
        self.network, loops, flows = network, network.loops.tolist(), network.flows.tolist()
        lower_way, serve_all = sum(loop[1] for loop in loops), network.instance.parameters.serve_all
        profits = [volume * (base + rate * lower_way) for volume, base, rate in flows]
        self.program = program = Program(max(map(abs, profits), default=0) / 1000 or 1)
        program.constant = -network.fixed_profit
        self.served = [program.binary(-profit) for profit in profits]
        self.upper = [
            [program.binary(-volume * rate * (upper - lower)) for upper, lower, *_ in loops]
            for volume, _, rate in flows
        ]
        for served, columns in zip(self.served, self.upper, strict=True):
            if serve_all:
                program.row([(served, 1)], 1, 1)
            for column in () if serve_all else columns:
                program.row([(column, 1), (served, -1)], upper=0)
        every = [(served, flow[0]) for served, flow in zip(self.served, flows, strict=True)]
        for number, (*_, upper_room, lower_room) in enumerate(loops):
            above = [(columns[number], flow[0]) for columns, flow in zip(self.upper, flows, strict=True)]
            if upper_room < math.inf:
                program.row(above, upper=max(upper_room, 0))
            if lower_room < math.inf:
                program.row(
                    [*every, *((column, -volume) for column, volume in above)], upper=max(lower_room, 0)
                )

    def read(self, values: Floats) -> tuple[Arcs, float | None]:
        upper = values[np.array(self.upper, dtype=int)].reshape(-1, len(self.network.loops))
        plan = (
            np.where(values[self.served][:, None] > 0.5, upper < 0.5, UNSERVED).astype(np.uint8).reshape(-1)
        )
        profit = self.network.core.profit(plan)
        return plan, None if profit is None else -profit

    def tighten(self, values: Floats, shortfall: float | None) -> bool:
        self.program.exclude(chain(self.served, *self.upper), values, shortfall)
        return True


def _run(inputs: Inputs[Instance, Plan], job: Job, settings: MipSettings) -> Found[Plan]:
    search, instance = Search(inputs, job), inputs.instance
    network = search.network
    if instance.parameters.serve_all and situation(instance)[0] == 3:
        raise NoPlanError(True, cannot_take_all(instance, bottleneck(instance)))
    refuse_if_large(len(network.free) * (len(instance.loops) + 1), settings.max_variables)
    remedy = "method auto names the loop that cannot take every flow"
    return solve_exactly(search, partial(CorridorModel, network), remedy)


MIP = Method(MipSettings, _run)
