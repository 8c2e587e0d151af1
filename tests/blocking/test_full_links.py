"""Where so many links are full that the search for a trip gives up on most detours."""

import random
from itertools import product

import railga
from railga.blocking import Instance, Link, Shipment, Yard

SIDE = 45


def walled_grid():
    """A wall of closed links cuts it in two, but for a gap at one edge."""
    rng, places = random.Random(0), list(product(range(SIDE), repeat=2))
    links = [
        Link(
            f"{x} {y}",
            f"{a} {b}",
            rng.randint(9, 11),
            max_cars=(15 if y == 0 else 0) if x == 21 < a else None,
        )
        for x, y in places
        for a, b in ((x + 1, y), (x, y + 1))
        if max(a, b) < SIDE
    ]
    return Instance(
        yards=[Yard(f"{x} {y}", handling_cost=1) for x, y in places],
        links=links,
        shipments=[Shipment("large", "15 40", "28 40", 10), Shipment("small", "16 41", "27 41", 8)],
        parameters={
            "car_distance_cost": 1,
            "max_block_detour": 1.1,
            "unserved_car_cost": 5000,
            "partial_service": True,
        },
    )


def test_the_search_fills_a_gap_that_only_a_chain_of_blocks_can_reach():
    instance = walled_grid()
    routings = railga.solve(instance, iterations=3000).plan.shipments
    assert sum(r.cars or s.cars for r, s in zip(routings, instance.shipments, strict=True) if r.via) == 15
    assert all(len(routing.via) > 2 for routing in routings)
