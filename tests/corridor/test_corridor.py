"""The checker, the three methods and the bound against sums done by hand, published plans and exhaustive search."""

import random
from dataclasses import replace

import pytest
from hypothesis import given, settings

import railga
from railga.corridor import Flow, Instance, Loop, Objective, Plan, Routing
from railga.corridor.reasons import situation
from tests.conftest import examples, run, total_or_none
from tests.corridor import reference
from tests.corridor.small import instances, small_instance, two_loops

BEST = {"30x8-open": 153_745.87, "30x8-bottleneck": 154_267.53, "70x16-bottleneck": 676_698.38}


def plan(**arcs):
    return Plan(tuple(Routing(name, tuple(text.split())) for name, text in arcs.items()))


@pytest.mark.parametrize(("tariff", "billed"), [("travelled", 50), ("shortest", 35)])
def test_income_cost_and_profit(tariff, billed):
    objective = railga.check(two_loops(tariff_distance=tariff), plan(b="lower upper")).objective
    assert objective == Objective(income=7 * (80 + 3 * billed), cost=700)
    assert objective.total == objective.income - 700


@pytest.mark.parametrize(
    ("rule", "instance", "broken"),
    [
        ("capacity", two_loops(), plan(a="upper upper", b="upper lower")),
        ("one_arc_per_loop", two_loops(), plan(a="upper")),
        ("one_arc_per_loop", two_loops(), plan(a="upper left")),
        ("unknown_flow", two_loops(), plan(z="upper upper")),
        ("repeated_id", two_loops(), Plan(plan(a="upper upper").flows * 2)),
        ("serve_all", two_loops(serve_all=True), plan(a="upper upper", b="Lower lower")),
    ],
)
def test_each_broken_rule_is_named(rule, instance, broken):
    assert [violation.rule for violation in railga.check(instance, broken).violations] == [rule]


def test_a_corridor_needs_a_loop():
    with pytest.raises(railga.InputError, match="has no rows"):
        Instance(loops=[], flows=[], parameters={"unit_cost": 1})


@pytest.mark.parametrize("name", BEST)
def test_the_published_optima_are_scored_and_found(shared_data, name):
    instance = railga.read(shared_data / "corridor" / name)
    verdict = railga.check(instance, railga.read_plan(shared_data / "corridor" / f"{name}.plan.json"))
    assert (verdict.feasible, verdict.objective.total) == (True, pytest.approx(BEST[name], abs=0.01))
    result = railga.solve(instance, iterations=20_000)
    assert result.objective.total == pytest.approx(BEST[name], rel=1e-4 if "70" in name else 1e-7)
    assert result.bound >= BEST[name] - 0.01


@settings(max_examples=examples(250))
@given(instances())
def test_auto_finds_and_proves_the_optimum_or_that_there_is_none(instance):
    if (best := reference.optimum(instance)) is None:
        with pytest.raises(railga.NoPlanError, match="proved infeasible"):
            railga.solve(instance)
        return
    result = railga.solve(instance)
    assert (result.objective.total, result.stop_reason) == (pytest.approx(best), "optimal")
    assert railga.bound(instance).value == pytest.approx(best, abs=1e-4)
    assert railga.bound(instance, time_limit=0).value >= best
    assert railga.solve(instance, method="ga", iterations=2).objective.total <= best + 1e-9


@pytest.mark.parametrize("seed", range(14))
def test_the_exact_model_and_auto_agree_on_larger_instances(seed):
    instance = small_instance(random.Random(seed).choice, loops=4, flows=16)
    exact, found = total_or_none(instance, method="mip"), total_or_none(instance)
    assert found == (None if exact is None else pytest.approx(exact))


def test_annealing_improves_where_the_proof_gives_up():
    instance = railga.generate("corridor", loops=12, flows=200, seed=2)
    first, later = (railga.solve(instance, iterations=n) for n in (0, 1500))
    assert first.objective.total < later.objective.total <= later.bound <= first.bound
    totals = [at.total for at in later.history]
    assert totals == sorted(totals)


@pytest.mark.parametrize(
    ("capacities", "number", "text"),
    [
        ((17, None), 1, "every arc"),
        ((10, 10), 2, "K1 has the least to spare, 3"),
        ((5, 10), 3, "loop K1 is the bottleneck"),
    ],
)
def test_the_three_situations(capacities, number, text):
    found, meaning = situation(two_loops(capacities))
    assert found == number
    assert text in meaning


def test_each_unserved_flow_has_its_reason():
    flows = [
        Flow("big", 11, 500, 2),
        Flow("cheap", 1, 1, 0),
        Flow("x", 9, 100, 2),
        Flow("y", 9, 90, 2),
        Flow("z", 9, 80, 2),
    ]
    reasons = [routing.reason for routing in railga.solve(two_loops(flows=flows)).plan.flows]
    assert "too much for either arc of loop K1" in reasons[0]
    assert "earns nothing" in reasons[1]
    assert reasons[2:] == [None, None, "capacity is used up: loop K1 has at most 1 left for its 9"]


def test_flows_that_fit_in_all_but_not_unsplit_name_their_loop():
    with pytest.raises(railga.NoPlanError, match="no way of sharing them fits both arcs of loop K1"):
        railga.solve(two_loops((8.5, 8.5), serve_all=True))


def test_ga_ends_feasible_where_only_one_split_fits():
    volumes = random.Random(1).sample(range(1000, 100_000), 14)
    loops = [Loop("K", 1, 2, sum(volumes[:7]), sum(volumes[7:]))]
    instance = Instance(
        loops=loops,
        flows=[Flow(f"f{v}", v, 5, 1) for v in volumes],
        parameters={"unit_cost": 0.5, "serve_all": True},
    )
    result = railga.solve(
        instance, method="ga", iterations=0, settings={"population": 2, "founders_per_member": 1}
    )
    assert all(routing.arcs for routing in result.plan.flows)


@pytest.mark.parametrize("method", ["auto", "ga", "mip"])
def test_a_lock_is_kept_and_a_stale_start_is_repaired(method):
    start = plan(a="upper upper", c="lower", gone="upper upper")
    result = railga.solve(two_loops(), method=method, lock=plan(b="upper lower"), start=start)
    assert result.plan == plan(a="lower lower", b="upper lower", c=" ".join(result.plan.flows[2].arcs))
    assert sorted(note.split()[1] for note in result.notes) == ["a", "c", "gone"]


def test_a_price_on_changes_keeps_the_old_arcs_when_a_flow_is_added():
    instance = railga.generate("corridor", tightness=0.7)
    fewer = Instance(loops=instance.loops, flows=instance.flows[:-1], parameters=replace(instance.parameters))
    start = railga.solve(fewer).plan
    free, priced = (
        railga.solve(instance, start=start, change_cost=cost, iterations=3000).plan for cost in (0, 1e4)
    )
    assert [change.how for change in railga.compare(instance, start, priced).changes] == ["new"]
    assert len(railga.compare(instance, start, free).changes) > 1


def test_the_command_names_the_situation_and_a_bound_from_above(tmp_path):
    railga.write(two_loops((5, 10)), tmp_path / "corridor.json")
    output = run("solve", tmp_path / "corridor.json", "--bound").stdout
    assert "Situation 3: loop K1 is the bottleneck" in output
    assert "within 0.00% of optimal" in output


def test_the_first_plan_leaves_the_thorough_knapsacks_to_the_search():
    instance = railga.generate("corridor", seed=1, loops=10, flows=100)
    first, searched = (railga.solve(instance, iterations=steps) for steps in (0, 1))
    assert 0.999 * searched.objective.total < first.objective.total < searched.objective.total
