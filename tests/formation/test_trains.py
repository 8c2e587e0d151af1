"""The trains that the core makes for an instance, against the plain list of `Instance.all_trains`."""

from itertools import combinations, permutations

from hypothesis import given
from hypothesis import strategies as st

from railga.formation import Instance, Link, Shipment, Yard
from railga.formation.network import Network
from railga.formation.trains import MadeTrains


@st.composite
def instances(draw):
    """Some have ids that make different paths spell the same name."""
    ids = draw(st.sampled_from([list("EDCBA"), ["a", "a-b", "b", "b-c", "c"], ["a", "b'", "b", "a-b", "-"]]))
    pairs = draw(st.lists(st.sampled_from(list(combinations(ids, 2))), min_size=3, unique=True))
    journeys = draw(st.lists(st.sampled_from(list(permutations(ids, 2))), min_size=1, max_size=8))
    return Instance(
        yards=map(Yard, ids),
        links=[Link(a, b, draw(st.sampled_from([1, 2, 0]))) for a, b in pairs],
        shipments=[Shipment(f"s{n}", *journey, 1) for n, journey in enumerate(journeys)],
        parameters={
            "max_detour": draw(st.sampled_from([3, None])),
            "through_train_min_cars": 4,
            "yard_time": 2,
        },
    )


@given(instances())
def test_the_core_s_trains_are_those_of_the_plain_list(instance):
    network, listed = Network(instance), {train.path: train for train in instance.all_trains}
    made = [network.train(number) for number in range(len(network.paths))]
    assert sorted(made, key=lambda train: train.path) == list(instance.all_trains)
    assert [network.number(train) for train in made] == list(range(len(made)))
    assert all(MadeTrains(instance).named(train.id) == train for train in instance.all_trains)
    fresh = MadeTrains(instance)
    assert all(fresh.on(path) == listed.get(path) for path in permutations([y.id for y in instance.yards], 3))
    assert [fresh.named(name) for name in ("", "T", "Tnowhere-a", f"{made[0].id}''''")] == [None] * 4
