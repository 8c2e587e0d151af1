"""Seeded operating-plan instances: blocking's railway and traffic, with limits and costs for trains."""

import random
from dataclasses import replace

from railga.blocking.generate import generate as generate_blocking
from railga.operating_plan.instance import Instance
from railga.tables.raw.from_python import cells_of
from railga.train_design.generate import PARAMETERS, longest_train, own_costs


def generate(
    *, yards: int = 20, shipments: int = 100, seed: int = 0, tightness: float = 1.0, rules: bool = False
) -> Instance:
    """`tightness` is that of the yards. Each link is a crew segment, and takes any number of trains.

    With `rules`, it has those of both generators, but for the limits on links and part service.
    """
    base = generate_blocking(yards=yards, shipments=shipments, seed=seed, tightness=tightness, rules=rules)
    rng = random.Random(int(seed))
    plain = Instance(
        yards=[{**(cells_of(yard) or {}), "swap_cost": rng.randrange(30, 101, 10)} for yard in base.yards],
        links=[
            {
                "from": link.origin,
                "to": link.destination,
                "distance": link.distance,
                "max_length": rng.randrange(6000, 10001, 500),
                "max_weight": rng.randrange(9000, 14001, 500),
            }
            for link in base.links
        ],
        shipments=base.shipments,
        classes=base.classes,
        block_sizes=base.block_sizes,
        parameters={**vars(PARAMETERS), **vars(base.parameters), "car_length": 60, "car_weight": 70},
    )
    if not rules:
        return plain
    places = [replace(yard, **own_costs(rng)) for yard in plain.yards]
    further = {
        "max_train_distance": longest_train(plain.links),
        "max_block_detour": 1.6,
        "reversal_cost": 500,
    }
    return Instance(
        **plain.tables() | {"yards": places},
        parameters=vars(plain.parameters) | further | {"partial_service": False},
    )
