"""The three methods and the bound against the paper's cases and against exhaustive search; and replanning."""

import random

import pytest
from hypothesis import given, settings

import railga
from railga.engine.job import Job
from railga.formation import CurvePoint, Itinerary, Link, Plan, Shipment, Train
from railga.formation.network import Network
from tests.conftest import examples, total_or_none
from tests.formation import reference
from tests.formation.small import CURVES, instances, line, small_instance


@pytest.mark.parametrize(("case", "best"), [(1, 76_773), (2, 98_959.97), (3, 132_966.52)])
@pytest.mark.parametrize("method", ["auto", "mip", "ga"])
def test_the_paper_s_three_cases(shared_data, method, case, best):
    result = railga.solve(railga.read(shared_data / "formation" / f"six-yards-case{case}"), method=method)
    assert result.objective.total == pytest.approx(best, abs=0.01 * best if method == "ga" else 0.01)
    assert method != "mip" or (result.stop_reason, result.gap) == ("optimal", pytest.approx(0, abs=1e-9))


@given(instances(yards=5))
def test_the_core_lists_the_reference_s_itineraries(instance):
    core = Network(instance).core
    for number, shipment in enumerate(instance.shipments):
        found, complete = core.itineraries(number, 10_000)
        assert complete
        assert sorted(tuple(instance.trains[train].id for train in trains) for trains in found) == sorted(
            itinerary.trains for itinerary in reference.itineraries(instance, shipment)
        )


@settings(max_examples=examples(10))
@given(instances())
def test_the_exact_model_finds_the_optimum_or_proves_that_there_is_none(instance):
    best = reference.optimum(instance)
    assert total_or_none(instance, method="mip") == (None if best is None else pytest.approx(best))


@pytest.mark.parametrize("curve", CURVES[1:])
def test_tangents_reach_the_optimum_on_any_curve(curve):
    shipments = [Shipment(f"s{cars}", "A", "C", cars) for cars in (3, 5, 8, 9, 11, 14, 20)]
    points = curve and [CurvePoint(*point) for point in curve]
    instance = line(
        {"shipments": shipments, "congestion_curve": points},
        congestion_factor=0 if curve else 1,
        overload_cost=2,
    )
    instance = type(instance)(
        **instance.tables() | {"trains": [*instance.trains[:3], Train("ac", ("A", "B", "C"), 6, 30, 30)]},
        parameters=instance.parameters,
    )
    result = railga.solve(instance, method="mip")
    assert (result.objective.total, result.stop_reason) == (
        pytest.approx(reference.optimum(instance)),
        "optimal",
    )


@pytest.mark.filterwarnings("error:the method did not beat the quick first plan")
@pytest.mark.parametrize("seed", range(100))
def test_auto_finds_the_optimum_between_the_bound_and_ga(seed):
    instance = small_instance(random.Random(seed).choice)
    best = reference.optimum(instance)
    found, evolved = (
        total_or_none(instance, iterations=3000),
        total_or_none(instance, method="ga", iterations=10),
    )
    assert found == (None if best is None else pytest.approx(best))
    assert evolved == (None if best is None else pytest.approx(best))
    if best is not None:
        assert Network(instance).core.bound(Job().budget())[0] <= best + 1e-7


@settings(max_examples=examples(40))
@given(instances(yards=8, shipments=25, prices=[5]))
def test_on_larger_instances_plans_keep_every_rule_and_stay_above_the_bound(instance):
    bound, _ = Network(instance).core.bound(Job().budget())
    for method, iterations in (("auto", 2000), ("ga", 3)):
        result = railga.solve(instance, method=method, iterations=iterations)
        assert railga.check(instance, result.plan).feasible
        assert bound <= result.objective.total + 1e-7


def test_the_bound_is_close_at_a_size_that_mip_refuses():
    instance = railga.generate("formation", yards=40, shipments=500)
    with pytest.raises(railga.InputError, match="use --method auto"):
        railga.solve(instance, method="mip", settings={"max_variables": 5000})
    assert 0 < railga.solve(instance, iterations=20_000, bound=True).gap < 0.03


def test_a_through_train_is_started_for_shipments_that_cannot_fill_it_alone():
    locals_only = Plan(tuple(Itinerary(name, ("ab", "bc")) for name in "st"))
    assert railga.solve(line(), start=locals_only, iterations=0).objective.total == 1060
    assert [train.id for train in railga.solve(line(), start=locals_only).plan.trains] == ["ab", "ac"]


@pytest.mark.parametrize(
    ("tables", "reason"),
    [
        (
            {"shipments": [Shipment("s", "B", "A", 1)]},
            "shipment s cannot be served: no chain of whole trains",
        ),
        ({"links": [Link("A", "B", 1)], "trains": None}, "no track leads from A to C"),
        ({"shipments": [Shipment("s", "A", "C", 61)]}, "yard A sends 61 cars, and its links take 60"),
    ],
)
def test_what_is_plainly_infeasible_is_proved_and_named(tables, reason):
    with pytest.raises(railga.NoPlanError, match=reason) as caught:
        railga.solve(line(tables))
    assert caught.value.proved


def test_only_the_exact_model_proves_that_no_train_can_be_filled():
    instance = line(
        {"trains": [Train("ac", ("A", "B", "C"), 1, None, 30)], "shipments": [Shipment("s", "A", "C", 5)]}
    )
    for method, proved, text in (("auto", False, "train ac carries 5 cars"), ("mip", True, "no solution")):
        with pytest.raises(railga.NoPlanError, match=text) as caught:
            railga.solve(instance, method=method)
        assert caught.value.proved == proved


@pytest.mark.parametrize("method", ["auto", "ga", "mip"])
def test_a_lock_is_kept_and_a_stale_start_is_repaired(method):
    lock = Plan((Itinerary("s", ("ab", "bc")),))
    start = Plan((Itinerary("t", ("gone",)), Itinerary("old", ("ab",))))
    result = railga.solve(line(), method=method, lock=lock, start=start)
    assert [entry.trains for entry in result.plan.shipments] == [("ab", "bc"), ("ab", "bc"), ("ab",)]
    assert [note.split()[1] for note in result.notes] == ["old", "t"]
