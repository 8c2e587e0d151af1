"""Every method against the plain reference, the paper's components, reasons, and replanning."""

from dataclasses import replace
from functools import partial

import pytest
from hypothesis import given, settings

import railga
from railga.engine.job import Job
from railga.scheduled import Block, Leg, Plan, Run, Service, Yard
from railga.scheduled.network import Network
from tests.conftest import examples, total_or_none
from tests.scheduled import reference
from tests.scheduled.small import THROUGH, exact, instances, line, scaled

METHODS = ["auto", "mip", "basic-ss", "dynamic-ss"]
LOCALS = [Service("AB", ("A", "B"), (1,), 30, 20), Service("BC", ("B", "C"), (1,), 30, 20)]


@settings(max_examples=examples(30))
@given(instances())
def test_the_exact_model_matches_the_reference(instance):
    best = reference.optimum(instance)
    assert exact(instance) == (None if best is None else pytest.approx(best, rel=1e-6))


@settings(max_examples=examples(60))
@given(instances())
def test_no_bound_is_above_the_optimum_and_no_heuristic_below(instance):
    best = exact(instance)
    totals = [
        total_or_none(instance, iterations=1500),
        *(scaled(instance, form, 4) for form in (False, True)),
    ]
    if best is None:
        assert totals == [None] * 3
        return
    bound = Network(instance).core.bound(Job().budget())[0]
    assert bound <= best + 1e-6
    assert totals[0] is not None
    assert all(total >= best - 1e-4 for total in totals if total is not None)


@pytest.mark.parametrize("method", METHODS)
def test_a_shipment_is_split_and_waits_for_longer_than_a_cycle(method):
    yards = [Yard("A", 3.5), Yard("B"), Yard("C")]
    instance = line([("A", "C", 12.5, 3, 11)], [replace(THROUGH, departure=1)], yards)
    result = railga.solve(instance, method=method, iterations=200 if method == "auto" else 3)
    assert len(result.plan.itineraries) >= 4
    assert len(result.plan.blocks) == 2
    assert result.objective.car_time == pytest.approx(7 * 6 + 5.5 * 10)
    assert result.objective.total == pytest.approx(reference.optimum(instance))


def test_the_bound_of_a_small_instance_is_its_optimum():
    instance = line([("A", "C", 8, 3, 9), ("B", "C", 3, 0, 9)])
    assert railga.bound(instance).value == pytest.approx(reference.optimum(instance), rel=1e-5)


@pytest.mark.slow
def test_the_exact_model_refuses_a_large_instance_which_still_has_a_bound():
    instance = railga.generate("scheduled", yards=14, shipments=100)
    with pytest.raises(railga.InputError, match="use --method auto"):
        railga.solve(instance, method="mip")
    total = railga.solve(instance, iterations=3000).objective.total
    assert 0.5 * total < railga.bound(instance, time_limit=3).value < total


PLAIN = {"sliding": False, "ellipsoidal": False}


@pytest.mark.parametrize(
    ("dynamic", "common", "without"),
    [
        (False, PLAIN, {"rescaling": False}),
        (True, PLAIN, {"rescaling": False}),
        (False, PLAIN, {"perturbation": False}),
        (False, PLAIN, {"max_diversifications": 0}),
        (False, PLAIN, {"max_intensifications": 0}),
        (False, {"ellipsoidal": False, "perturbation": False}, {"sliding": False}),
        (False, {"sliding": False}, {"ellipsoidal": False}),
        (True, PLAIN, {"tabu_moves": 0}),
        (True, PLAIN, {"block_generation": False}),
        (True, PLAIN, {"intensification": False}),
        (True, PLAIN, {"diversification": 0.0}),
    ],
)
@pytest.mark.slow
def test_each_component_of_slope_scaling_pays_somewhere(dynamic, common, without):
    samples = (
        railga.generate("scheduled", yards=5, shipments=30, periods=5, seed=n, tightness=1.5)
        for n in range(12)
    )
    run = partial(scaled, dynamic=dynamic, iterations=8 if dynamic else 60, **common)
    assert any(run(instance) < run(instance, **without) - 1 for instance in samples)


def test_the_linear_program_improves_the_flows():
    instance = railga.generate("scheduled", tightness=2)
    totals = [total_or_none(instance, iterations=20, settings={"optimal_flows": on}) for on in (True, False)]
    assert totals[0] < totals[1]


@pytest.mark.parametrize(
    ("instance", "reason"),
    [
        (line([("C", "A", 5, 0, 9)]), "no chain of services leads from C to A"),
        (
            line([("A", "C", 5, 2, 6)], [replace(THROUGH, departure=1)]),
            "arrival is in period 1, 7 periods after",
        ),
        (line([("A", "C", 5, 0, 9)], yards=[Yard(name, 0) for name in "ABC"]), "yard A classifies no cars"),
        (line([("A", "C", 5, 0, 9)], yards=[Yard(name, None, 0) for name in "ABC"]), "too few block_tracks"),
    ],
)
def test_a_shipment_that_cannot_be_served_is_told_why(instance, reason):
    with pytest.raises(railga.NoPlanError, match=reason) as caught:
        railga.solve(instance)
    assert caught.value.proved
    assert (
        reason
        in railga.solve(instance.with_parameters(unserved_car_cost=99), iterations=50).plan.unserved[0].reason
    )


@pytest.mark.parametrize(
    ("instance", "reason"),
    [
        (line([("A", "C", 1, 0, 9)], unserved_car_cost=99), "it would cost 120 a car"),
        (
            line([("A", "C", 9, 0, 5)], yards=[Yard(n, 8) for n in "ABC"], unserved_car_cost=99),
            "classification_capacity at A",
        ),
        (
            line([("A", "C", 15, 0, 5)], yards=[Yard(n, None, 1) for n in "ABC"], unserved_car_cost=99),
            "block_tracks at A",
        ),
        (line([("A", "C", 25, 0, 5)], unserved_car_cost=99), "between A and C have no room"),
    ],
)
def test_cars_left_behind_have_a_reason(instance, reason):
    assert reason in railga.solve(instance, iterations=200).plan.unserved[0].reason


def test_only_the_exact_model_proves_that_trains_have_no_room():
    for method, proved in (("auto", False), ("mip", True)):
        with pytest.raises(railga.NoPlanError) as caught:
            railga.solve(line([("A", "C", 25, 0, 5)]), method=method)
        assert caught.value.proved == proved


@pytest.mark.parametrize("method", METHODS)
def test_a_lock_is_kept_and_others_may_use_it(method):
    first = railga.solve(line([("A", "C", 4, 0, 20)], LOCALS), iterations=100).plan
    idle = Block("Idle", (Leg("AB", 0, "A", "B"),))
    lock = Plan((*first.services, Run("AB", 0)), (*first.blocks, idle), first.itineraries)
    instance = line([("A", "C", 7, 0, 20), ("A", "C", 2, 0, 20)], [*LOCALS, THROUGH])
    plan = railga.solve(instance, method=method, iterations=200 if method == "auto" else 3, lock=lock).plan
    assert (set(plan.services), set(plan.blocks)) == (set(lock.services), set(lock.blocks))
    assert set(lock.itineraries) < set(plan.itineraries)


def test_a_start_keeps_its_ids_and_says_what_it_lost():
    shipments = [("A", "B", 6, 0, 9), ("B", "C", 6, 0, 9), ("A", "B", 3, 0, 9)]
    start = railga.solve(line(shipments, LOCALS), iterations=100).plan
    start = replace(
        start,
        blocks=tuple(replace(block, id=f"{block.id}x") for block in start.blocks),
        itineraries=tuple(
            replace(t, steps=(replace(t.steps[0], block=f"{t.steps[0].block}x"),)) for t in start.itineraries
        ),
    )
    changed = line(shipments, [replace(LOCALS[0], capacity=7), THROUGH])
    result = railga.solve(changed, iterations=300, start=start, change_cost=1000)
    assert start.blocks[0] in result.plan.blocks
    assert any("BC, which is not a service" in note for note in result.notes)
    assert any("2 cars of shipment S3 lost" in note for note in result.notes)


@settings(max_examples=examples(40))
@given(instances())
def test_the_cyclic_layer_without_a_deadline_has_the_optimum_of_the_unrolled_one(instance):
    def with_deadline(periods):
        shipments = [replace(shipment, max_periods=periods) for shipment in instance.shipments]
        return type(instance)(**instance.tables() | {"shipments": shipments}, parameters=instance.parameters)

    best = exact(with_deadline(500))
    assert exact(with_deadline(None)) == (None if best is None else pytest.approx(best, rel=1e-6))


@settings(max_examples=examples(20))
@given(instances())
def test_like_shipments_share_one_flow_at_the_same_optimum(instance):
    halves = [
        replace(s, id=s.id + part, cars=s.cars * share)
        for s in instance.shipments
        for part, share in (("a", 0.3), ("b", 0.7))
    ]
    split = type(instance)(**instance.tables() | {"shipments": halves}, parameters=instance.parameters)
    best = exact(instance)
    assert exact(split) == (None if best is None else pytest.approx(best, rel=1e-6))
