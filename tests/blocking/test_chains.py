"""Networks on which a shipment takes a long chain of candidate blocks, each dear to build."""

import random
from itertools import pairwise, permutations, product
from statistics import mean

import pytest

import railga
from railga.blocking import CandidateBlock, Instance


def network(seed, hubs, ways, shipments):
    """Each way from hub to hub passes a yard of its own, which has its costs."""
    rng = random.Random(seed)
    names = [f"H{number}" for number in range(hubs)]
    ring = list(pairwise([*names, names[0]]))
    others = [pair for pair in permutations(names, 2) if pair not in ring]
    pairs = [*ring, *rng.sample(others, ways - hubs)]
    halves = [half for a, b in pairs for half in ((a, f"{a}-{b}"), (f"{a}-{b}", b))]
    costs = [(rng.randint(1, 9), rng.randint(300, 2000)) for _ in pairs]
    journeys = rng.sample(list(permutations(names, 2)), shipments)
    return Instance(
        yards=[{"id": name} for name in names]
        + [
            {"id": f"{a}-{b}", "handling_cost": handling, "block_cost": building}
            for (a, b), (handling, building) in zip(pairs, costs, strict=True)
        ],
        links=[{"from": a, "to": b, "distance": 1} for a, b in halves],
        candidate_blocks=[CandidateBlock(a, b) for a, b in halves],
        shipments=[
            {"id": f"{a}{b}", "origin": a, "destination": b, "cars": rng.randint(10, 70)} for a, b in journeys
        ],
        parameters={"car_distance_cost": 0},
    )


def optimum(instance):
    """Over every set of ways that could be built, with each shipment on its cheapest chain of them."""
    ways = [yard for yard in instance.yards if "-" in yard.id]
    hubs = [yard.id for yard in instance.yards if "-" not in yard.id]

    def total(built):
        costs = dict.fromkeys(product(hubs, hubs), float("inf"))
        costs |= {tuple(way.id.split("-")): way.handling_cost for way in built}
        for via, a, b in product(hubs, repeat=3):
            costs[a, b] = min(costs[a, b], costs[a, via] + costs[via, b])
        handling = sum(s.cars * costs[s.origin, s.destination] for s in instance.shipments)
        return handling + sum(way.block_cost for way in built)

    choices = product((False, True), repeat=len(ways))
    return min(total([way for way, on in zip(ways, choice, strict=True) if on]) for choice in choices)


@pytest.mark.parametrize("seed", range(10))
def test_auto_finds_the_optimum(seed):
    instance = network(seed, hubs=5, ways=10, shipments=12)
    assert railga.solve(instance).objective.total == pytest.approx(optimum(instance))


def test_the_search_is_as_good_as_it_was():
    instance = network(1, hubs=14, ways=110, shipments=120)

    def total(steps):
        return mean(railga.solve(instance, iterations=steps, seed=seed).objective.total for seed in range(3))

    assert total(8000) < 47_500 < total(1000)
