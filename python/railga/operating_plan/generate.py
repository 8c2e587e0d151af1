"""Seeded operating-plan instances: blocking's railway and traffic, with limits and costs for trains."""

import random

from railga.blocking.generate import generate as generate_blocking
from railga.operating_plan.instance import Instance
from railga.tables.code import cells_of
from railga.train_design.generate import PARAMETERS


def generate(*, yards: int = 20, shipments: int = 100, seed: int = 0, tightness: float = 1.0) -> Instance:
    """`tightness` is that of the yards. Each link is a crew segment, and takes any number of trains."""
    base = generate_blocking(yards=yards, shipments=shipments, seed=seed, tightness=tightness)
    rng = random.Random(int(seed))
    return Instance(
        yards=[{**(cells_of(yard) or {}), "swap_cost": rng.randrange(30, 101, 10)} for yard in base.yards],
        links=[
            {
                **(cells_of(link) or {}),
                "max_length": rng.randrange(6000, 10001, 500),
                "max_weight": rng.randrange(9000, 14001, 500),
            }
            for link in base.links
        ],
        shipments=base.shipments,
        parameters={**vars(PARAMETERS), **vars(base.parameters), "car_length": 60, "car_weight": 70},
    )
