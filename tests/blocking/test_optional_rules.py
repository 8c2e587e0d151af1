"""Classes, block sizes, reclassification limits, interchange, routes and part service: the checker and every method."""

import random
from dataclasses import replace

import pytest
from hypothesis import given, settings

import railga
from railga.blocking import (
    Block,
    BlockDistance,
    BlockSize,
    Instance,
    Link,
    Plan,
    Routing,
    Shipment,
    TrafficClass,
    Yard,
)
from railga.blocking.network import Network
from railga.blocking.plan import Choices
from tests.blocking import reference
from tests.blocking.small import instances_with_rules, with_rules
from tests.conftest import examples, total_or_none

#: A triangle. The coal is reclassified at B, and the long side takes some of the boxes round by B as well.
RAILWAY = Instance(
    yards=[
        Yard("A", 1, owner="west"),
        Yard("B", 1, None, 2, max_reclassified_cars=10, owner="east"),
        Yard("C"),
    ],
    links=[
        Link("A", "B", 10, max_cars=14),
        Link("B", "C", 10, max_cars_both_ways=14),
        Link("A", "C", 16, max_cars=0),
    ],
    shipments=[
        Shipment("coal", "A", "C", 10, traffic_class="bulk"),
        Shipment("boxes", "A", "C", 6, traffic_class="quick", unserved_car_cost=70),
    ],
    classes=[TrafficClass("bulk"), TrafficClass("quick", max_reclassifications=0, takes_track=False)],
    block_sizes=[BlockSize(10, 10), BlockSize(16, 4)],
    parameters={
        "car_distance_cost": 1,
        "max_block_detour": 1.25,
        "interchange_car_cost": 3,
        "partial_service": True,
        "same_next_block": True,
    },
)
PLAN = Plan(
    (Routing("coal", tuple("ABC")), Routing("boxes", tuple("AC"), cars=4)),
    (
        Block("A", "B", 10, traffic_class="bulk", path=tuple("AB")),
        Block("A", "C", 4, traffic_class="quick", path=tuple("ABC")),
        Block("B", "C", 10, traffic_class="bulk", path=tuple("BC")),
    ),
)


def changed(table, place, **cells):
    rows = list(getattr(RAILWAY, table))
    rows[place] = replace(rows[place], **cells)
    return Instance(**RAILWAY.tables() | {table: rows}, parameters=RAILWAY.parameters)


def edited(table, place, **cells):
    rows = list(getattr(PLAN, table))
    rows[place] = replace(rows[place], **cells)
    return replace(PLAN, **{table: tuple(rows)})


def test_a_plan_at_every_limit_is_costed_term_by_term():
    verdict = railga.check(RAILWAY, PLAN)
    assert verdict.violations == ()
    terms = {"car_distance": 280, "handling": 20, "blocks": 0, "unserved": 140, "interchange": 30}
    assert verdict.objective.as_dict() == {"total": 470, **terms}


BREACHES = [
    ("max_blocks", changed("classes", 1, takes_track=True)),
    ("max_reclassifications", changed("classes", 0, max_reclassifications=0)),
    ("max_reclassified_cars", changed("yards", 1, max_reclassified_cars=9.99)),
    ("link_max_cars", changed("links", 0, max_cars=13.99)),
    ("max_cars_both_ways", changed("links", 1, max_cars_both_ways=13.99)),
    ("max_block_detour", RAILWAY.with_parameters(max_block_detour=1.24)),
    (
        "max_block_detour",
        Instance(
            **RAILWAY.tables(), block_distances=[BlockDistance("A", "B", 7)], parameters=RAILWAY.parameters
        ),
    ),
    ("max_detour", RAILWAY.with_parameters(max_detour=1.24)),
    ("partial_service", RAILWAY.with_parameters(partial_service=False)),
    ("partial_service", changed("shipments", 1, unserved_car_cost=None)),
    ("block_sizes", changed("block_sizes", 1, min_cars=4.01)),
    ("block_sizes", changed("block_sizes", 1, min_distance=16.01)),
]


@pytest.mark.parametrize(("rule", "instance"), BREACHES)
def test_the_checker_catches_each_breach_and_a_start_that_has_one_is_repaired(rule, instance):
    assert {breach.rule for breach in railga.check(instance, PLAN).violations} == {rule}
    found, best = total_or_none(instance, start=PLAN, iterations=3000), total_or_none(instance, method="mip")
    assert found == (best and pytest.approx(best))


@pytest.mark.parametrize(
    ("rule", "plan"),
    [
        ("path_needed", edited("blocks", 1, path=None)),
        ("path_needed", edited("blocks", 1, traffic_class=None)),
        ("block_path", edited("blocks", 1, path=tuple("AB"))),
        ("block_path", edited("blocks", 1, path=tuple("AZC"))),
        ("block_path", replace(PLAN, blocks=(*PLAN.blocks, replace(PLAN.blocks[1], path=tuple("AC"))))),
        ("link_max_cars", edited("blocks", 1, path=tuple("AC"))),
        ("served_cars", edited("shipments", 0, cars=10.1)),
    ],
)
def test_the_checker_catches_a_faulty_plan_and_it_can_still_be_shown(rule, plan, tmp_path):
    assert {breach.rule for breach in railga.check(RAILWAY, plan).violations} == {rule}
    railga.write_report(plan, tmp_path / "report.html", instance=RAILWAY)
    assert railga.check(RAILWAY, railga.solve(RAILWAY, start=plan, iterations=100).plan).feasible


@pytest.mark.parametrize(("name", "cost"), [("classes-1", 430_471), ("classes-2", 343_482)])
def test_the_known_optima_are_reproduced(shared_data, name, cost):
    instance = railga.read(shared_data / "blocking" / name)
    verdict = railga.check(instance, railga.read_plan(shared_data / "blocking" / f"{name}.plan.json"))
    assert (verdict.violations, verdict.objective.total) == ((), cost)
    assert railga.bound(instance).value <= cost <= railga.solve(instance, iterations=20_000).objective.total


@settings(max_examples=examples(300))
@given(
    instances_with_rules(
        shipments=4,
        unserved=[10**6],
        rules=("classes", "max_reclassified_cars", "owner", "max_cars", "partial_service", "block_distances"),
    )
)
def test_an_insertion_costs_what_the_cheapest_way_to_add_it_does(instance):
    instance = instance.with_parameters(min_block_cars=0)
    last, network = instance.shipments[-1], Network(instance)
    without = Instance(
        **instance.tables() | {"shipments": instance.shipments[:-1]}, parameters=instance.parameters
    )
    others = railga.solve(without, iterations=0).plan
    before = railga.check(instance, others).objective.total - 10**6 * last.cars
    cheapest = min(
        (
            railga.check(instance, plan).objective.total - before
            for plan in reference.additions(instance, others, last)
        ),
        default=float("inf"),
    )
    quotes = network.core.quotes(
        network.solution_of(Choices.of(instance, others)), [len(without.shipments)], 60
    )
    assert quotes == [pytest.approx(cheapest, abs=1e-6)]


@settings(max_examples=examples(25))
@given(instances_with_rules())
def test_bound_then_optimum_and_both_exact_models_then_auto(instance):
    best = reference.optimum(instance)
    for formulation in ("path", "node-arc"):
        found = total_or_none(instance, method="mip", settings={"formulation": formulation})
        assert found == (None if best is None else pytest.approx(best))
    if best is not None:
        assert railga.bound(instance).value <= best <= railga.solve(instance).objective.total + 1e-6


@pytest.mark.parametrize("seed", range(100))
def test_auto_finds_the_optimum_and_the_bound_holds(seed):
    instance = with_rules(random.Random(seed).choice)
    best = reference.optimum(instance)
    assert total_or_none(instance, iterations=10_000) == (None if best is None else pytest.approx(best))
    assert best is None or railga.bound(instance).value <= best


@settings(max_examples=examples(150))
@given(instances_with_rules(yards=8, shipments=25, unserved=[200]))
def test_on_larger_instances_plans_keep_every_rule_and_stay_above_the_bound(instance):
    result = railga.solve(instance, iterations=2000, bound=True)
    assert railga.check(instance, result.plan).feasible
    assert result.bound <= result.objective.total
    assert all(routing.reason for routing in result.plan.shipments if not routing.via or routing.cars)


@settings(max_examples=examples(60))
@given(
    instances_with_rules(
        yards=6,
        shipments=12,
        unserved=[200],
        rules=("classes", "block_sizes", "max_reclassified_cars", "owner", "unserved_car_cost"),
    )
)
def test_ga_keeps_the_rules_that_its_genes_can_hold(instance):
    assert railga.check(instance, railga.solve(instance, method="ga", iterations=5).plan).feasible


def test_ga_refuses_the_others_by_name():
    with pytest.raises(
        railga.InputError, match=r"(?s)cannot keep partial_service.*cannot keep the links' max_cars"
    ):
        railga.solve(RAILWAY, method="ga")


def test_a_seed_gives_one_plan_at_any_thread_count():
    instance = railga.generate("blocking", yards=12, shipments=70, rules=True, tightness=2)
    first, *others = (
        railga.solve(instance, iterations=20_000, threads=threads).plan for threads in (1, 2, 5)
    )
    assert others == [first, first]
    assert any(routing.cars for routing in first.shipments)


def test_the_bound_prices_links_and_least_sizes():
    links = [Link("A", "B", 10, max_cars=4), Link("B", "C", 10), Link("A", "C", 30)]
    parameters = {"car_distance_cost": 1, "unserved_car_cost": 99, "partial_service": True}
    narrow = Instance(links=links, shipments=[Shipment("s", "A", "B", 10)], parameters=parameters)
    assert railga.bound(narrow).value == pytest.approx(4 * 10 + 6 * 40, rel=0.01)
    small = Instance(
        yards=[Yard(yard, handling_cost=5) for yard in "ABC"],
        links=[Link("A", "B", 10), Link("B", "C", 10)],
        shipments=[Shipment(ends, *ends, cars) for ends, cars in (("AC", 1), ("AB", 9), ("BC", 9))],
        block_sizes=[BlockSize(0, 5)],
        parameters={"car_distance_cost": 1},
    )
    assert railga.bound(small).value == pytest.approx(200 + 5, abs=0.5)


@pytest.mark.parametrize("method", ["auto", "mip"])
def test_a_lock_keeps_parts_and_paths_and_may_require_a_block_of_a_class(method):
    roomy = changed("links", 2, max_cars=99)
    part = Plan(PLAN.shipments[1:], PLAN.blocks[1:2])
    plan = railga.solve(roomy, method=method, lock=part).plan
    assert (plan.shipments[1].cars, PLAN.blocks[1] in plan.blocks) == (4, True)
    assert "the lock says so" in plan.shipments[1].reason
    assert PLAN.blocks[0] in railga.solve(roomy, method=method, lock=Plan(blocks=PLAN.blocks[:1])).plan.blocks


@pytest.mark.parametrize(
    ("lock", "fault"),
    [
        (
            Plan(PLAN.shipments[1:]),
            r"link A > C is closed \(max_cars 0\); give the locked shipments' blocks their paths",
        ),
        (Plan(blocks=(Block("A", "B"),)), "block A > B needs a class"),
        (
            Plan(blocks=(replace(PLAN.blocks[0], path=tuple("ACB")),)),
            r"block A > B \(bulk\) has a path that does not join",
        ),
    ],
)
def test_a_lock_that_cannot_hold_is_named(lock, fault):
    with pytest.raises(railga.InputError, match=fault):
        railga.solve(RAILWAY, lock=lock)


@pytest.mark.parametrize(
    ("instance", "reason"),
    [
        (RAILWAY, "2 of its 6 cars are left: link A > B is full (max_cars 14)"),
        (
            changed("shipments", 1, cars=3),
            "too few cars make its journey to fill a block of 4; lower its size in block_sizes",
        ),
        (changed("links", 0, max_cars=10), "capacity is used up: link A > C is closed (max_cars 0)"),
    ],
)
def test_a_reason_names_the_rule(instance, reason):
    assert reason in railga.solve(instance).plan.shipments[1].reason


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("ending", [".json", ".xlsx", ""])
def test_the_instance_and_its_plan_go_round_every_form(ending, tmp_path):
    result = railga.solve(RAILWAY, lock=PLAN)
    railga.write(RAILWAY, tmp_path / f"instance{ending}")
    railga.write(result, tmp_path / f"plan{ending}")
    assert railga.read(tmp_path / f"instance{ending}") == RAILWAY
    assert railga.read_plan(tmp_path / f"plan{ending}", instance=RAILWAY) == result.plan
    assert railga.check(RAILWAY, railga.read_plan(tmp_path / f"plan{ending}")).objective == result.objective
    assert result.tables()["link_load"]["fill"] == [1, 1, 1]


def test_compare_lists_new_routes_and_parts():
    after = replace(
        edited("blocks", 1, path=tuple("AC")), shipments=edited("shipments", 1, cars=None).shipments
    )
    assert [(c.id, c.how, c.before, c.after) for c in railga.compare(RAILWAY, PLAN, after).changes] == [
        ("A > C (quick)", "rerouted", "A > B > C", "A > C"),
        ("boxes", "resized", "4 of 6 cars", "6 of 6 cars"),
    ]


@pytest.mark.filterwarnings("ignore:columns that are not")
def test_a_sweep_turns_a_rule_on_and_off():
    table = railga.sweep(
        RAILWAY, parameters={"interchange_car_cost": [None, 3]}, demand=[1, 0.8], iterations=200
    ).table()
    assert table["interchange"] == [None, None, 0, 0] and table["unserved"] == [140, 0, 140, 0]


def test_a_shipment_with_0_cars_served_is_unserved_and_locks_nothing():
    none = edited("shipments", 1, cars=0)
    assert (
        railga.check(RAILWAY, none).objective
        == railga.check(RAILWAY, edited("shipments", 1, via=())).objective
    )
    with pytest.warns(RuntimeWarning, match="no effect on shipment boxes"):
        assert railga.solve(RAILWAY, lock=Plan(none.shipments[1:])).objective.unserved == 140


def test_mistakes_in_the_block_list_are_reported(tmp_path):
    railga.write(PLAN, tmp_path, instance=RAILWAY)
    with (tmp_path / "block_list.csv").open("a") as sheet:
        sheet.write("A,C,quick,A > C,,,,\nA,B,Bulk,,,1,,\n")
    with pytest.warns(railga.InputWarning) as caught:
        plan = railga.read_plan(tmp_path, instance=RAILWAY)
    assert "row 6, column 'class': 'Bulk' is not an id in classes; did you mean 'bulk'?" in str(
        caught[0].message
    )
    assert [breach.message for breach in railga.check(RAILWAY, plan).violations] == [
        "block A > C (quick) is listed with two paths"
    ]


def test_owners_that_differ_only_in_spelling_are_pointed_out():
    with pytest.warns(railga.InputWarning, match="'west' and 'West' count as two"):
        changed("yards", 2, owner="West")
