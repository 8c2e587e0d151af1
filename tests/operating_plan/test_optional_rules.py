"""The operating plan under the optional rules of both its halves."""

from dataclasses import replace

import pytest

import railga
from railga.operating_plan import Instance

RAILWAY = railga.generate("operating-plan", yards=6, shipments=14, rules=True)


@pytest.mark.parametrize(("method", "iterations"), [("auto", 3000), ("ga", 3), ("mip", 1)])
def test_each_method_keeps_the_rules_above_the_bound(method, iterations):
    instance = (
        railga.generate("operating-plan", yards=4, shipments=6, rules=True) if method == "mip" else RAILWAY
    )
    result = railga.solve(instance, method=method, iterations=iterations, bound=True)
    assert railga.check(instance, result.plan).feasible and result.bound <= result.objective.total
    assert {"reversals", "interchange"} <= result.objective.as_dict().keys()
    assert all(piece.traffic_class for piece in result.plan.pieces)


def test_the_pieces_of_each_class_must_add_up_and_keep_to_their_detour():
    plan = railga.solve(RAILWAY, iterations=2000).plan
    first, *rest = plan.pieces
    relabelled = replace(plan, pieces=(replace(first, traffic_class="other"), *rest))
    assert {breach.rule for breach in railga.check(RAILWAY, relabelled).violations} == {
        "pieces_short",
        "pieces_over",
    }
    assert {b.rule for b in railga.check(RAILWAY.with_parameters(max_train_distance=1), plan).violations} == {
        "max_train_distance"
    }


def test_a_part_of_a_shipment_is_hauled_and_ga_refuses_that(tmp_path):
    shipment = max(RAILWAY.shipments, key=lambda shipment: shipment.cars)
    instance = RAILWAY.with_parameters(partial_service=True, max_block_cars=shipment.cars - 1)
    result = railga.solve(instance, iterations=3000)
    (routing,) = (routing for routing in result.plan.shipments if routing.id == shipment.id)
    assert routing.cars == shipment.cars - 1
    railga.write(result, tmp_path / "plan")
    assert railga.read_plan(tmp_path / "plan", instance=instance) == result.plan
    with pytest.raises(railga.InputError, match="cannot keep partial_service"):
        railga.solve(instance, method="ga")


def test_a_link_s_max_cars_is_named_as_without_effect():
    links = [
        {"from": k.origin, "to": k.destination, "distance": k.distance, "max_cars": 0} for k in RAILWAY.links
    ]
    with pytest.warns(railga.InputWarning, match="no effect: 'max_cars' in links"):
        instance = Instance(**RAILWAY.tables() | {"links": links}, parameters=RAILWAY.parameters)
    assert railga.solve(instance, iterations=0).plan.trains
