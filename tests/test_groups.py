"""Many small, like items that pay for a train, block or service only together. Each family's optimum is a formula."""

from itertools import pairwise

import pytest
from hypothesis import example, given, settings
from hypothesis import strategies as st

import railga
from railga import blocking, corridor, formation, operating_plan, scheduled, train_design
from tests.conftest import examples

counts = st.sampled_from([16, 45, 7, 130])
#: What the fixed cost is, as a share of what leaving everything behind costs.
shares = st.sampled_from([0.5, 0.9, 0.2, 1.2])
few = settings(max_examples=examples(20))


def line(links, **columns):
    yards = [f"Y{n}" for n in range(links + 1)]
    return {
        "yards": [{"id": yard} for yard in yards],
        "links": [{"from": a, "to": b, **columns} for a, b in pairwise(yards)],
    }


def alike(count, origin, destination, **columns):
    ends = {"origin": f"Y{origin}", "destination": f"Y{destination}"}
    return [{"id": f"{origin}-{destination}-{n}", **ends, "cars": 1, **columns} for n in range(count)]


def train_prices(start, distance, work_event=0):
    return {
        "train_start_cost": start,
        "train_distance_cost": distance,
        "car_distance_cost": 0,
        "work_event_cost": work_event,
        "missed_car_cost": 2,
    }


def total(instance, iterations):
    return railga.solve(instance, iterations=iterations).objective.total


@few
@given(counts, shares, st.integers(1, 4), st.sampled_from([None, 12, 30]), st.sampled_from([0.7, 0.0, 1.0]))
def test_blocks_share_trains(count, share, links, room, start_share):
    load = min(count, room or count)
    start, haul = 2 * load * share * start_share, 2 * load * share * (1 - start_share)
    instance = train_design.Instance(
        **line(links, distance=1, max_length=room),
        blocks=alike(count, 0, links, length=1, weight=1),
        parameters=train_prices(start, haul / links),
    )
    # A further load takes another train, or the same one goes back for it.
    costs = (
        start + haul + more * min(start + haul, 2 * haul) + 2 * max(count - (more + 1) * load, 0)
        for more in range(count)
    )
    assert total(instance, 20_000) == pytest.approx(min(2 * count, *costs))


@few
@given(
    st.lists(st.sampled_from([12, 30, 0, 3]), min_size=2, max_size=5),
    st.sampled_from([15, 40]),
    st.booleans(),
)
@example([3, 12, 12, 30, 30], 15, False)
def test_a_branch_line_is_served_as_far_as_it_pays(loads, start, inbound):
    ends = [(yard, 0) if inbound else (0, yard) for yard in range(1, len(loads) + 1)]
    instance = train_design.Instance(
        **line(len(loads), distance=1),
        blocks=[
            b
            for count, pair in zip(loads, ends, strict=True)
            for b in alike(count, *pair, length=1, weight=1)
        ],
        parameters=train_prices(start, 9, work_event=10),
    )
    costs = (
        start
        + 9 * (last + 1)
        + sum(min(10, 2 * count) for count in loads[:last])
        + 2 * sum(loads[last + 1 :])
        for last in range(len(loads))
    )
    assert total(instance, 20_000) == pytest.approx(min(2 * sum(loads), *costs))


def test_the_first_plan_already_has_the_shared_train():
    blocks = alike(400, 0, 3, length=1, weight=1)
    instance = train_design.Instance(**line(3, distance=1), blocks=blocks, parameters=train_prices(300, 50))
    assert total(instance, 0) == 450


def test_a_train_that_no_group_pays_for_is_said_to_be_that():
    blocks = alike(5, 0, 1, length=1, weight=1)
    instance = train_design.Instance(**line(1, distance=1), blocks=blocks, parameters=train_prices(11, 0))
    assert "no group of missed blocks" in railga.solve(instance, iterations=500).plan.missed[0].reason


@few
@given(counts, shares, st.integers(1, 3), st.booleans())
def test_shipments_share_blocks(count, share, links, must_fill):
    tables = line(links, distance=1)
    instance = blocking.Instance(
        yards=[yard | {"block_cost": 2 * count * share / links} for yard in tables["yards"]],
        links=tables["links"],
        candidate_blocks=[{"origin": link["from"], "destination": link["to"]} for link in tables["links"]],
        shipments=alike(count, 0, links),
        parameters={"car_distance_cost": 0, "unserved_car_cost": 2, "min_block_cars": count * must_fill},
    )
    assert total(instance, 5000) == pytest.approx(2 * count * min(share, 1))


@few
@given(counts, shares)
def test_shipments_that_are_served_share_a_direct_block(count, share):
    tables, cost = line(2, distance=1), count * share
    instance = blocking.Instance(
        yards=[yard | {"block_cost": cost, "handling_cost": 1} for yard in tables["yards"]],
        links=tables["links"],
        shipments=[*alike(count, 0, 2), *alike(1, 0, 1, cars=1000), *alike(1, 1, 2, cars=1000)],
        parameters={"car_distance_cost": 0},
    )
    assert total(instance, 10_000) == pytest.approx(2 * cost + min(cost, count))


@settings(max_examples=examples(10))
@given(counts, st.sampled_from([0.5, 0.9, 0.2]), st.integers(1, 3))
def test_an_operating_plan_shares_a_block_and_a_train(count, share, links):
    tables, half = line(links, distance=1), count * share
    instance = operating_plan.Instance(
        yards=[yard | {"block_cost": half} for yard in tables["yards"]],
        links=tables["links"],
        shipments=alike(count, 0, links),
        parameters=train_prices(half, 0) | {"unserved_car_cost": 2, "car_length": 1, "car_weight": 1},
    )
    assert total(instance, 10_000) == pytest.approx(2 * half)


@few
@given(counts, st.sampled_from([1, 0.8, 1.1]), st.sampled_from([None, 50]))
def test_shipments_fill_a_through_train(count, need, underload_cost):
    trains = [
        formation.Train("first", ("Y0", "Y1"), 1),
        formation.Train("second", ("Y1", "Y2"), 1),
        formation.Train("through", ("Y0", "Y1", "Y2"), 1, None, need * count),
    ]
    instance = formation.Instance(
        **line(2, time=1),
        trains=trains,
        shipments=alike(count, 0, 2),
        parameters={"underload_cost": underload_cost},
    )
    assert total(instance, 10_000) == pytest.approx(count * (3 if need <= 1 else 4))


@few
@given(counts, shares, st.integers(1, 2))
def test_like_flows_fill_a_corridor(count, share, loops):
    room = count * share / 2
    instance = corridor.Instance(
        loops=[corridor.Loop(f"L{n}", 1, 1, room, room) for n in range(loops)],
        flows=[corridor.Flow(f"f{n}", 1, 3, 0) for n in range(count)],
        parameters={"unit_cost": 1},
    )
    assert total(instance, 500) == pytest.approx(min(2 * int(room + 1e-9), count) * (3 - loops))


def shared_service(count, cost, block_share=0.0, periods=4):
    prices = dict.fromkeys(
        ("car_period_cost", "car_distance_cost", "car_transfer_cost", "block_transfer_cost"), 0
    )
    return scheduled.Instance(
        **line(2, distance=1),
        shipments=[row | {"ready": n % periods} for n, row in enumerate(alike(count, 0, 2))],
        parameters=prices
        | {"periods": periods, "block_build_periods": 0, "unserved_car_cost": 2}
        | {"service_cost": cost * (1 - block_share), "block_cost": cost * block_share},
    )


@few
@given(counts, shares, st.sampled_from([0.0, 0.6]), st.sampled_from([1, 4]))
def test_shipments_share_a_service(count, share, block_share, periods):
    instance = shared_service(count, 2 * count * share, block_share, periods)
    assert total(instance, 1000) == pytest.approx(2 * count * min(share, 1))


def test_the_exact_models_prove_such_plans():
    blocks = alike(10, 0, 1, length=1, weight=1)
    shuttle = train_design.Instance(
        **line(1, distance=1, max_length=5), blocks=blocks, parameters=train_prices(5, 0)
    )
    for instance, best in ((shuttle, 5), (shared_service(40, 40), 40)):
        result = railga.solve(instance, method="mip")
        assert (result.objective.total, result.stop_reason) == (pytest.approx(best), "optimal")
