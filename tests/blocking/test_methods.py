"""The three methods and the bound against the paper's example and against exhaustive search."""

import pickle
import random
from dataclasses import replace

import pytest
from hypothesis import given, settings

import railga
from railga.blocking import CandidateBlock, Link, Plan, Routing, Shipment, Yard
from railga.blocking.network import Network
from railga.blocking.plan import Choices
from tests.blocking import reference
from tests.blocking.small import four_yards, instances, small_instance
from tests.conftest import examples, run, total_or_none


@pytest.mark.parametrize(
    ("method", "chosen"),
    [("auto", {}), ("ga", {}), ("mip", {"formulation": "path"}), ("mip", {"formulation": "node-arc"})],
)
@pytest.mark.parametrize(("cars_at_b", "classifications"), [(90, 350), (79, 360)])
def test_the_paper_s_example(method, chosen, cars_at_b, classifications):
    result = railga.solve(four_yards(cars_at_b), method=method, settings=chosen)
    assert sum(block.cars for block in result.plan.blocks) == classifications
    assert result.objective.total == classifications - 270


@given(instances(yards=5))
def test_the_core_lists_the_reference_s_legal_paths(instance):
    core = Network(instance).core
    for number, shipment in enumerate(instance.shipments):
        paths, complete = core.legal_paths(number, 1000)
        assert complete
        assert {tuple(instance.yards[yard].id for yard in path) for path in paths} == set(
            reference.legal_paths(instance, shipment)
        )
        assert core.movable()[number] == bool(paths)


@given(instances(unserved=[10**6]))
def test_an_insertion_costs_what_the_cheapest_legal_path_adds(instance):
    instance = instance.with_parameters(min_block_cars=0)
    network, last = Network(instance), instance.shipments[-1]
    others = railga.solve(instance, iterations=0).plan.shipments[:-1]
    before = railga.check(instance, Plan(others)).objective.total - 10**6 * last.cars
    verdicts = [
        railga.check(instance, Plan((*others, Routing(last.id, path))))
        for path in reference.legal_paths(instance, last)
    ]
    cheapest = min(
        (verdict.objective.total - before for verdict in verdicts if verdict.feasible), default=float("inf")
    )
    plan = network.solution_of(Choices.of(instance, Plan(others)))
    assert network.core.quotes(plan, [len(others)], 60) == [pytest.approx(cheapest, abs=1e-6)]


@settings(max_examples=examples(20))
@given(instances())
def test_both_exact_models_find_the_optimum_or_prove_that_there_is_none(instance):
    best = reference.optimum(instance)
    for formulation in ("path", "node-arc"):
        found = total_or_none(instance, method="mip", settings={"formulation": formulation})
        assert found == (None if best is None else pytest.approx(best))


@pytest.mark.filterwarnings("error:the method did not beat the quick first plan")
@pytest.mark.parametrize("seed", range(120))
def test_auto_finds_the_optimum_between_the_bound_and_ga(seed):
    instance = small_instance(random.Random(seed).choice)
    best = reference.optimum(instance)
    found, evolved = total_or_none(instance), total_or_none(instance, method="ga")
    assert found == (None if best is None else pytest.approx(best))
    assert evolved == (None if best is None else pytest.approx(best))
    assert best is None or railga.bound(instance).value <= best


@given(instances(yards=8, shipments=25, unserved=[200]))
def test_on_larger_instances_plans_keep_every_rule_and_stay_above_the_bound(instance):
    for method, iterations in (("auto", 3000), ("ga", 3)):
        result = railga.solve(instance, method=method, iterations=iterations, bound=True)
        assert railga.check(instance, result.plan).feasible
        assert result.bound <= result.objective.total
        assert all(routing.reason for routing in result.plan.shipments if not routing.via)


def test_tight_yards_that_defeat_a_greedy_plan_are_solved():
    instance = railga.generate("blocking", yards=30, shipments=300, tightness=2).with_parameters(
        unserved_car_cost=None
    )
    with pytest.raises(railga.NoPlanError, match="no feasible plan was found") as caught:
        railga.solve(instance, iterations=0)
    assert not caught.value.proved
    assert "can build no more blocks" in str(caught.value)
    assert all(routing.via for routing in railga.solve(instance, iterations=100_000).plan.shipments)


@pytest.mark.parametrize(
    ("instance", "reason"),
    [
        (
            four_yards(tables={"links": [Link("A", "B", 1), Link("B", "C", 1)]}),
            "shipment AD cannot be served: no track",
        ),
        (
            four_yards(max_block_cars=95),
            "shipment AB cannot be served: its 100 cars are more than max_block_cars",
        ),
        (four_yards(max_reclassifications=0), "yard A needs 3 direct blocks"),
        (
            four_yards(tables={"candidate_blocks": [CandidateBlock("A", "B")]}),
            "shipment AC cannot be served: no chain",
        ),
        (four_yards(tables={"yards": [Yard("A", 3, 200), *map(Yard, "BCD")]}), "yard A originates 270 cars"),
    ],
)
def test_infeasible_input_is_proved_so_and_the_fault_named(instance, reason):
    with pytest.raises(railga.NoPlanError, match=reason) as caught:
        railga.solve(instance)
    assert pickle.loads(pickle.dumps(caught.value)).proved


def test_the_command_tells_none_found_from_infeasible(tmp_path):
    yards = [Yard("A", 2), *(Yard(yard, 0) for yard in "BCD")]
    railga.write(four_yards(tables={"yards": yards}), path := tmp_path / "instance.json")
    searched, proved = run("solve", path), run("solve", path, "--method", "mip")
    assert (searched.returncode, proved.returncode) == (1, 1)
    assert "no feasible plan was found in time" in searched.stderr
    assert "proved infeasible" in proved.stderr


@pytest.mark.parametrize(
    ("instance", "reason"),
    [
        (
            four_yards(max_reclassifications=0, unserved_car_cost=9),
            "yard A can build no more blocks (max_blocks 2)",
        ),
        (four_yards(unserved_car_cost=0.5), "costs more to serve (80.00) than to leave (40.00)"),
    ],
)
def test_an_unserved_shipment_has_a_reason(instance, reason):
    (unserved,) = (routing for routing in railga.solve(instance).plan.shipments if not routing.via)
    assert reason in unserved.reason


def test_the_ga_keeps_the_best_feasible_members_and_improves_on_its_founders():
    instance = railga.generate("blocking", yards=8, shipments=25)
    founders = railga.solve(instance, method="ga", iterations=0, settings={"repair": False})
    assert (
        railga.solve(instance, method="ga", settings={"repair": False}).objective.total
        < founders.objective.total
    )
    assert railga.solve(instance, method="ga", settings={"max_generations": 3}).iterations == 3


def test_a_large_instance_is_refused_by_mip():
    with pytest.raises(railga.InputError, match="--method auto"):
        railga.solve(railga.generate("blocking"), method="mip", settings={"max_variables": 150})


@pytest.mark.parametrize("method", ["auto", "ga", "mip"])
def test_a_lock_is_kept_and_a_start_never_worsened(method):
    locked = Routing("AD", ("A", "C", "D"))
    assert locked in railga.solve(four_yards(), method=method, lock=Plan((locked,))).plan.shipments
    instance = railga.generate("blocking")
    good = railga.solve(instance, iterations=20_000).plan
    assert railga.solve(instance, method=method, start=good, time_limit=0).plan == good


def test_contradictory_locks_are_named():
    with pytest.raises(railga.InputError, match="lock: yard B builds 170 cars into blocks"):
        railga.solve(four_yards(), lock=Plan((Routing("AC", tuple("ABC")), Routing("AD", tuple("ABD")))))


def test_a_start_is_repaired_with_notes():
    result = railga.solve(four_yards(79), start=railga.solve(four_yards()).plan)
    assert result.notes == ("shipment AC lost its path: yard B is full (max_cars 79)",)
    assert result.objective.total == 90


def test_a_price_on_changes_keeps_a_small_change_small():
    instance = railga.generate("blocking", seed=2)
    today = railga.solve(instance, method="ga", iterations=0).plan
    first, *rest = instance.shipments
    shipments = [
        replace(first, cars=first.cars + 1),
        *rest,
        Shipment("new", first.destination, first.origin, 2),
    ]
    busier = type(instance)(**instance.tables() | {"shipments": shipments}, parameters=instance.parameters)

    def rerouted(price):
        changes = railga.compare(
            busier, today, railga.solve(busier, start=today, change_cost=price).plan
        ).changes
        return sum(change.how == "rerouted" for change in changes)

    assert rerouted(10**6) <= 3 < rerouted(0)
