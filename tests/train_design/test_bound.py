"""Each kind of inequality in the bound: that it holds against exhaustive search, and what it adds."""

import math
from dataclasses import replace
from functools import cache
from itertools import combinations, permutations

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import railga
from railga.train_design import Block, Instance
from railga.train_design.bound import bound_up_to
from railga.train_design.network import Network
from tests.conftest import example, examples
from tests.train_design.exhaustive import optimum
from tests.train_design.small import railway

loads = st.lists(st.tuples(st.integers(1, 9), st.integers(1, 10), st.integers(1, 10)), min_size=2, max_size=7)


def one_link(sizes, most_blocks=None, missed_car_cost=5000):
    """A train holds a length and a weight of 10, and costs 500. Sizes are cars, length and weight."""
    given = {"car_distance_cost": 0, "max_blocks_per_train": most_blocks, "missed_car_cost": missed_car_cost}
    empty = railway({"AB": (10, 10, 10)}, ["AB"], **given)
    blocks = [Block(f"b{n}", "A", "B", *size) for n, size in enumerate(sizes)]
    return Instance(**empty.tables() | {"blocks": blocks}, parameters=empty.parameters)


def cheapest_packing(sizes, most_blocks, missed_car_cost):
    """One train may also shuttle, at 300 for each further load with its way back and two work events."""

    @cache
    def least(left, price):
        if not left:
            return 0
        first, *rest = left
        costs = [sizes[first][0] * missed_car_cost + least(tuple(rest), price)]
        for others in (c for count in range(most_blocks or len(left)) for c in combinations(rest, count)):
            if all(sum(sizes[block][measure] for block in (first, *others)) <= 10 for measure in (1, 2)):
                costs.append(price + least(tuple(block for block in rest if block not in others), 300))
        return min(costs)

    return least(tuple(range(len(sizes))), 500)


@settings(max_examples=examples(300))
@given(loads, st.sampled_from([None, 2, 3]), st.sampled_from([5000, 150, 40]))
def test_roundings_and_covers_hold_for_every_packing(sizes, most_blocks, missed_car_cost):
    bound = railga.bound(one_link(sizes, most_blocks, missed_car_cost)).value
    assert bound <= cheapest_packing(sizes, most_blocks, missed_car_cost)


@settings(max_examples=examples(40))
@given(
    st.lists(
        st.tuples(st.sampled_from(list(permutations("ABCD", 2))), st.integers(3, 7)), min_size=2, max_size=3
    ),
    st.sampled_from([None, ["ABC", "BD"], ["ABC", "ABD"]]),
    st.sampled_from([0, 50, 600]),
    st.sampled_from([0, 1, None]),
    st.sampled_from([0, 300]),
)
def test_what_trains_and_blocks_do_at_a_junction_holds_for_every_plan(
    blocks, segments, event, swaps, reversal
):
    links = {"AB": (10, 10, None, 2), "BC": (20, 10, None, 1), "BD": (15, 10, None, 1)}
    rules = {"work_event_cost": event, "max_swaps_per_block": swaps, "reversal_cost": reversal}
    instance = railway(links, [("".join(ends), cars) for ends, cars in blocks], segments, **rules)
    assert railga.bound(instance).value <= optimum(instance)


@pytest.mark.parametrize(
    "instance",
    [
        pytest.param(one_link([(1, 6, 1)] * 3), id="no two fit one train"),
        pytest.param(
            one_link([(9, 7, 1), (9, 2, 1), (1, 3, 1)], missed_car_cost=200), id="no part is missed"
        ),
        pytest.param(railway({"AB": 10, "BC": 10, "BD": 10}, ["AC", "AD"]), id="a fork"),
    ],
)
def test_it_proves_the_optimum(instance):
    assert railga.bound(instance).value == pytest.approx(railga.solve(instance).objective.total)


@pytest.mark.parametrize("event", [0, 50, 600])
def test_a_yard_with_too_many_links_to_tell_turns_apart(event):
    rim = "BCDEFGHIJKLMNO"
    blocks = [a + b for a, b in zip(rim, rim[3:] + rim[:3], strict=True)] + ["AB", "CA"]
    result = railga.solve(
        railway({f"A{yard}": 10 for yard in rim}, blocks, work_event_cost=event), bound=True
    )
    assert 0.8 * result.objective.total < result.bound <= result.objective.total


def test_it_holds_where_trains_run_for_nothing():
    instance = railga.generate("train-design", yards=12, blocks=25).with_parameters(train_distance_cost=0)
    links = [replace(link, max_trains=None) for link in instance.links]
    result = railga.solve(
        Instance(**instance.tables() | {"links": links}, parameters=instance.parameters), bound=True
    )
    assert 0.95 * result.objective.total < result.bound <= result.objective.total


def test_more_runs_than_a_plan_needs_raise_it():
    network = Network(railway({"AB": 10}, ["AB"]))
    assert [bound_up_to(network, math.inf, runs) for runs in (None, (0, 2))] == pytest.approx([600, 800])


def test_the_example_is_proved_within_two_percent_on_any_number_of_threads():
    alone, shared = (railga.bound(example("train-design"), threads=threads) for threads in (1, 2))
    assert (alone.value, alone.stop_reason) == (shared.value, "converged")
    assert alone.value > 0.98 * railga.solve(example("train-design")).objective.total
