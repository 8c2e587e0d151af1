"""Shipments of empty cars."""

import json
from collections import Counter
from itertools import permutations

import pytest
from hypothesis import given
from hypothesis import strategies as st

import railga
from railga import blocking
from railga.blocking import Link, Shipment, TrafficClass
from railga.network.distances import Distances
from railga.stages.empties import is_empty
from tests.conftest import example, run

LINE = [Link(*ends, 10) for ends in ("AB", "BC", "CD")]


def railway(shipments, links=LINE, **tables):
    return blocking.Instance(links=links, shipments=shipments, parameters={"car_distance_cost": 1}, **tables)


def empties(instance):
    return [(s.traffic_class, s.origin, s.destination, s.cars) for s in instance.shipments if is_empty(s)]


def test_each_class_follows_its_own_rule():
    classes = [
        TrafficClass("coal", empties="return"),
        TrafficClass("box", empties="pool"),
        TrafficClass("flat"),
    ]
    loads = [
        Shipment(f"{kind.id}{ends}", *ends, cars, traffic_class=kind.id)
        for kind in classes
        for ends, cars in (("AD", 5), ("CB", 3.5))
    ]
    derived = railga.derive("empties", railway(loads, classes=classes))
    assert derived.shipments[:6] == tuple(loads)
    assert empties(derived) == [
        ("coal", "D", "A", 5),
        ("coal", "B", "C", 3.5),
        ("box", "B", "A", 3.5),
        ("box", "D", "A", 1.5),
        ("box", "D", "C", 3.5),
    ]


@pytest.mark.filterwarnings("ignore:no empties were added")
@given(
    st.lists(st.sampled_from([10, 0, 3, 25.5]), min_size=7, max_size=7),
    st.lists(st.sampled_from(list(permutations("ABCDE", 2))), max_size=6),
)
def test_a_pool_balances_every_yard_over_the_least_distance(lengths, journeys):
    links = [
        Link(*ends, far)
        for ends, far in zip(("AB", "BC", "CD", "DE", "AC", "BE", "AE"), lengths, strict=True)
    ]
    derived = railga.derive(
        "empties", railway([Shipment(str(n), *ends, 1) for n, ends in enumerate(journeys)], links)
    )
    balance, distances = Counter(), Distances.over(links)
    for shipment in derived.shipments:
        balance.update({shipment.origin: -shipment.cars, shipment.destination: shipment.cars})
    assert not any(balance.values())
    starts, ends = ([journey[end] for journey in journeys] for end in (1, 0))
    least = min(sum(map(distances.between, starts, order)) for order in permutations(ends))
    assert sum(cars * distances.between(a, b) for _, a, b, cars in empties(derived)) == pytest.approx(least)


def test_cars_stay_on_their_own_side_of_a_gap_and_ids_never_clash():
    loads = [Shipment("empty B to A", "A", "B", 2), Shipment("across", "A", "D", 9)]
    derived = railga.derive("empties", railway(loads, [LINE[0], LINE[2]]))
    assert (empties(derived), derived.shipments[-1].id) == ([(None, "B", "A", 2)], "empty B to A 2")


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("ending", [".json", ".xlsx", ""])
def test_deriving_again_replaces_them_in_every_form(ending, tmp_path):
    first = railga.derive("empties", example("operating-plan"))
    railga.write(first, tmp_path / f"first{ending}")
    again = railga.derive("empties", railga.read(tmp_path / f"first{ending}"), parameters={"car_weight": 90})
    assert empties(again) == empties(first)
    assert {(s.traffic_class, s.car_weight) for s in again.shipments if is_empty(s)} == {
        ("coal", 24),
        ("ore", 26),
        ("manifest", 30),
    }


def test_the_command_marks_them_and_trains_weigh_them_as_empty(tmp_path):
    railga.write(railway([Shipment("s", "A", "B", 2)]), tmp_path / "loads.json")
    assert run("derive", "empties", tmp_path / "loads.json", "-o", tmp_path / "all.json").returncode == 0
    assert [row.get("empty") for row in json.loads((tmp_path / "all.json").read_text())["shipments"]] == [
        None,
        True,
    ]
    instance = railga.read(tmp_path / "all.json")
    with pytest.warns(railga.InputWarning):
        trains = railga.derive(
            "train-design", instance, railga.solve(instance).plan, parameters={"car_weight": 90}
        )
    assert [block.weight for block in trains.blocks] == [180, 60]


def test_what_cannot_be_derived_is_said():
    own = [{"origin": "A", "destination": "B", "cars": 1, "Empty": "half"}]
    for arguments, fault in [
        ((example("corridor"),), "not from corridor"),
        ((railway([]), blocking.Plan()), "leave the plan out"),
        ((railway(own),), "column 'Empty': 'half' is neither true nor false"),
    ]:
        with pytest.raises(railga.InputError, match=fault):
            railga.derive("empties", *arguments)
    with pytest.warns(railga.InputWarning, match="no class has empties"):
        railga.derive("empties", railway([], classes=[TrafficClass("x")]))
    with pytest.warns(railga.InputWarning, match="1 of your own shipments, such as '1', with 1 cars"):
        railga.derive("empties", railway([own[0] | {"Empty": "yes"}, own[0] | {"Empty": "no"}]))
