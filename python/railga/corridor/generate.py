"""Seeded, realistic corridor instances of any size, in kilometres and thousands of tonnes a year."""

import random

from railga.corridor.instance import Flow, Instance, Loop, Parameters
from railga.network.generator import check_sizes

#: The base and distance rates of six classes of goods, from the paper.
TARIFFS = ((5.7, 0.0336), (6.4, 0.0378), (7.6, 0.0435), (9.6, 0.0484), (10.4, 0.0549), (14.8, 0.0765))


def generate(*, loops: int = 8, flows: int = 30, seed: int = 0, tightness: float = 1.0) -> Instance:
    """A corridor whose tightest loop takes about nine tenths of the traffic. `tightness` divides capacities."""
    check_sizes(seed, tightness, loops=loops, flows=flows)
    rng = random.Random(int(seed))
    traffic = []
    for number in range(1, flows + 1):
        base, rate = rng.choice(TARIFFS)
        discount = rng.choice((1, 1, 0.95, 0.9))
        traffic.append(Flow(f"F{number}", round(rng.uniform(1000, 5000), 1), round(base * discount, 2), rate))
    offered, narrow = sum(flow.volume for flow in traffic) / tightness, rng.randrange(loops)
    chain = []
    for number in range(loops):
        upper = rng.randint(70, 150)
        lower = upper + rng.choice((-1, 1)) * rng.randint(5, 25)
        room, share = offered * (0.9 if number == narrow else rng.uniform(0.95, 1.25)), rng.uniform(0.4, 0.6)
        chain.append(Loop(f"K{number + 1}", upper, lower, round(room * share), round(room * (1 - share))))
    return Instance(loops=chain, flows=traffic, parameters=Parameters(unit_cost=0.035))
