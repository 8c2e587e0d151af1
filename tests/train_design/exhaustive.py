"""The optimum of a tiny instance, by trying every set of runs, every linking and every trip of every block."""

from collections import Counter
from itertools import combinations_with_replacement, pairwise, product

import railga
from railga.train_design import Leg, Plan, Train, Trip
from railga.train_design.instance import max_swaps
from tests.train_design.reference import Reference


def optimum(instance):
    """Every link needs a `max_trains`. The checker alone decides what is allowed and what it costs."""
    best = railga.check(instance, Plan()).objective.total
    missed = best
    least = _least_block_costs(instance)
    for runs in _run_sets(instance):
        for trains in _linkings(runs):
            empty = railga.check(instance, Plan(trains))
            if empty.feasible and empty.objective.total - missed + sum(least) < best:
                best = _best_loading(instance, trains, least, best)
    return best


def _least_block_costs(instance):
    distances, given = Reference(instance).distances, instance.parameters
    return [
        block.cars
        * min(given.missed_car_cost, given.car_distance_cost * distances[block.origin][block.destination])
        for block in instance.blocks
    ]


def _run_sets(instance):
    reference = Reference(instance)

    def allowed(runs):
        passes = Counter(reference.links[pair] for run in runs for pair in pairwise(run.path))
        return all(times <= link.max_trains for link, times in passes.items())

    size = 1
    while sets := list(filter(allowed, combinations_with_replacement(reference.runs, size))):
        yield from sets
        size += 1


def _linkings(runs):
    followers = [[None, *(j for j, b in enumerate(runs) if a.path[-1] == b.path[0])] for a in runs]
    seen = set()
    for following in product(*followers):
        followed = [run for run in following if run is not None]
        if len(set(followed)) < len(followed):
            continue
        chains = [[first] for first in range(len(runs)) if first not in followed]
        for chain in chains:
            while following[chain[-1]] is not None:
                chain.append(following[chain[-1]])
        trains = tuple(sorted((tuple(runs[run] for run in chain) for chain in chains), key=repr))
        if sum(map(len, chains)) == len(runs) and trains not in seen:
            seen.add(trains)
            yield tuple(Train(f"T{number}", train) for number, train in enumerate(trains))


def _trips(trains, yard, destination, legs_left, visited):
    """Swapping twice at one yard never pays: the legs in between can go."""
    if yard == destination:
        yield ()
    elif legs_left:
        for train in trains:
            stops = train.stops
            for board in (stop for stop, at in enumerate(stops) if at == yard):
                for alight in range(board + 1, len(stops)):
                    if stops[alight] not in visited:
                        for rest in _trips(
                            trains, stops[alight], destination, legs_left - 1, {*visited, stops[alight]}
                        ):
                            yield (Leg(train.id, board, alight), *rest)


def _best_loading(instance, trains, least, best):
    options = []
    for block in instance.blocks:
        swaps = max_swaps(instance.parameters, block)
        legs = len(instance.yards) if swaps is None else swaps + 1
        options.append([*_trips(trains, block.origin, block.destination, legs, {block.origin}), ()])
    penalties = [block.cars * instance.parameters.missed_car_cost for block in instance.blocks]

    def load(trips):
        nonlocal best
        done = len(trips)
        verdict = railga.check(instance, Plan(trains, trips))
        total = verdict.objective.total
        if verdict.feasible and total - sum(penalties[done:]) + sum(least[done:]) < best:
            best = min(best, total)
            for trip in options[done] if done < len(options) else ():
                load((*trips, Trip(instance.blocks[done].id, trip)))

    load(())
    return best
