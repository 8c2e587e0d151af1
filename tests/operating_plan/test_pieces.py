"""A piece is made of its block's cars, and no block is left too big in silence."""

import random
from dataclasses import replace

import pytest

import railga
from railga import blocking
from railga.blocking import Routing
from railga.operating_plan import Instance, Piece, Plan
from railga.operating_plan.pieces import Cutter
from railga.train_design import Leg, Run, Train, Trip

PRICES = {
    "car_distance_cost": 1,
    "train_start_cost": 400,
    "train_distance_cost": 10,
    "work_event_cost": 50,
    "missed_car_cost": 5000,
    "car_length": 60,
    "car_weight": 70,
}


def line(*shipments, max_length=None, **parameters):
    """Each shipment is its cars and their length, from A to B."""
    return Instance(
        links=[{"from": "A", "to": "B", "distance": 10, "max_length": max_length}],
        shipments=[
            {"id": f"S{n}", "origin": "A", "destination": "B", "cars": cars, "car_length": length}
            for n, (cars, length) in enumerate(shipments)
        ],
        parameters=PRICES | parameters,
    )


def plan_of(instance, *sizes):
    """A train for each piece, which is its cars and length."""
    names = [f"P{number}" for number in range(len(sizes))]
    return Plan(
        tuple(Routing(shipment.id, ("A", "B")) for shipment in instance.shipments),
        tuple(
            Piece(n, "A", "B", cars, length, 70 * cars)
            for n, (cars, length) in zip(names, sizes, strict=True)
        ),
        tuple(Train(f"T{name}", (Run("1", ("A", "B")),)) for name in names),
        tuple(Trip(name, (Leg(f"T{name}", 0, 1),)) for name in names),
    )


@pytest.mark.parametrize(
    ("sizes", "breaches"),
    [
        ([(10, 500), (10, 700)], 0),
        ([(10, 499.9999), (10, 700.0001), (0, 0)], 0),
        ([(10, 499), (10, 701)], 2),
        ([(20, 1100), (0, 100)], 1),
        ([(20, 0), (0, 1200)], 2),
    ],
)
def test_a_piece_has_cars_like_its_blocks(sizes, breaches):
    instance = line((10, 50), (10, 70))
    violations = railga.check(instance, plan_of(instance, *sizes)).violations
    assert [violation.rule for violation in violations] == ["piece_mix"] * breaches


def test_a_start_that_hides_its_length_is_cut_anew():
    instance = line((20, 60))
    result = railga.solve(instance, start=plan_of(instance, (20, 0), (0, 1200)), iterations=0)
    assert [(piece.cars, piece.length) for piece in result.plan.pieces] == [(20, 1200)]


def test_a_lock_must_leave_a_rest_that_can_be_cut():
    instance = line((10, 50), (10, 70))
    with pytest.raises(railga.InputError, match="block A > B leave length 150 for 5 cars"):
        railga.solve(instance, lock=plan_of(instance, (15, 1050)), iterations=0)


def mixed_railway(rng):
    pairs = [rng.sample("ABCD", 2) for _ in range(rng.randint(3, 12))]
    return Instance(
        yards=[{"id": yard, "handling_cost": 2, "block_cost": 300} for yard in "ABCD"],
        links=[
            {"from": a, "to": b, "distance": 50, "max_length": rng.choice([1500, 3000]), "max_weight": 4000}
            for a, b in ("AB", "BC", "CD")
        ],
        shipments=[
            {
                "origin": a,
                "destination": b,
                "cars": rng.choice([0, 0.3, 7, 20, 45]),
                "car_length": rng.choice([0, 40, 60, 89]),
                "car_weight": rng.choice([23, 70, 143]),
            }
            for a, b in pairs
        ],
        parameters=PRICES | {"unserved_car_cost": 400, "partial_service": rng.random() < 0.3},
    )


def by_shipment(instance, plan):
    """The plan's blocks cut into a piece for each shipment, so of unlike cars, and a piece of none."""
    pieces = [
        Piece(f"Q{s.id}-{n}", a, b, cars, cars * s.car_length, cars * s.car_weight)
        for s, routing in zip(instance.shipments, plan.shipments, strict=True)
        for cars in [s.cars if routing.cars is None else routing.cars]
        for n, (a, b) in enumerate(zip(routing.via, routing.via[1:], strict=False))
    ]
    pieces += [replace(piece, id="none", cars=0, length=0, weight=0) for piece in pieces[:1]]
    return Plan(plan.shipments, tuple(pieces))


@pytest.mark.filterwarnings("ignore:the lock has no effect")
@pytest.mark.parametrize("seed", range(12))
def test_the_search_keeps_the_mix_from_any_start_and_lock(seed):
    rng = random.Random(seed)
    instance = mixed_railway(rng)
    first = railga.solve(instance, iterations=300, seed=seed, threads=1).plan
    start = railga.solve(instance, start=by_shipment(instance, first), iterations=0, threads=1).plan
    kept = {piece.id for piece in start.pieces if piece.id[0] != "P" and rng.random() < 0.3}
    lock = replace(
        start,
        pieces=tuple(piece for piece in start.pieces if piece.id in kept),
        blocks=tuple(trip for trip in start.blocks if trip.id in kept),
        missed=(),
    )
    for options in ({"start": start}, {"start": start, "change_cost": 100}, {"start": start, "lock": lock}):
        result = railga.solve(instance, iterations=1500, seed=seed, threads=1, **options)
        assert railga.check(instance, result.plan).feasible


def derived(cars):
    instance = blocking.Instance(
        links=[{"from": "A", "to": "B", "distance": 10}],
        shipments=[{"id": "S", "origin": "A", "destination": "B", "cars": cars}],
        parameters={"car_distance_cost": 1},
    )
    plan = blocking.Plan((Routing("S", ("A", "B")),))
    return railga.derive("train-design", instance, plan, parameters=PRICES | {"max_length": 6000})


def test_a_block_of_many_trainloads_is_cut():
    assert [block.length for block in derived(20_100).blocks] == pytest.approx([6000] * 201)
    plan = railga.solve(line((20_100, 60), max_length=6000), iterations=20).plan
    assert (len(plan.pieces), plan.missed) == (201, ())


def test_a_block_of_absurdly_many_is_named():
    with pytest.warns(railga.InputWarning, match="1 block could not be cut .* 100,000 trains on link A - B"):
        assert len(derived(10_000_000).blocks) == 1
    for parameters in ({}, {"unserved_car_cost": 4000}):
        plan = railga.solve(line((10_000_000, 60), max_length=6000, **parameters), iterations=200).plan
        (reason,) = (entry.reason for entry in (*plan.shipments, *plan.missed) if entry.reason)
        assert "it would fill 100,000 trains" in reason


def test_a_piece_that_goes_round_a_weak_link_is_not_cut_for_it():
    instance = Instance(
        links=[
            {"from": "A", "to": "B", "distance": 10, "max_length": 600},
            *({"from": a, "to": b, "distance": 6} for a, b in ("AC", "CB")),
        ],
        shipments=[{"id": "S", "origin": "A", "destination": "B", "cars": 50}],
        parameters=PRICES,
    )
    start = replace(
        plan_of(instance, (50, 3000)),
        trains=(Train("T", (Run("2", ("A", "C")), Run("3", ("C", "B")))),),
        blocks=(Trip("P0", (Leg("T", 0, 2),)),),
    )
    assert Cutter(instance, (), start).cut(blocking.Plan(start.shipments)) == start.pieces
    weaker = replace(instance.links[1], max_length=2000)
    tables = instance.tables() | {"links": (instance.links[0], weaker, instance.links[2])}
    cutter = Cutter(Instance(**tables, parameters=PRICES), (), start)
    assert len(cutter.cut(blocking.Plan(start.shipments))) == 5
