"""Instances built from code: what is valid, and how the rest is refused."""

import pickle
from dataclasses import FrozenInstanceError
from decimal import Decimal

import numpy as np
import pytest

from railga.errors import InputError
from railga.train_design.instance import Block, CrewSegment, Instance, Link, Parameters, Yard

LINKS = [Link("A", "B", 10), Link("B", "C", 20.25)]


def build(**changed):
    parts = {
        "yards": [Yard(name) for name in "ABCD"],
        "links": LINKS,
        "blocks": [Block("b", "A", "C", 1.5, 2, 3)],
        "parameters": Parameters(1, 2, 3, 4, 5),
    }
    return Instance(**parts | changed)


def refused(**changed):
    with pytest.raises(InputError) as caught:
        build(**changed)
    return caught.value


def test_dicts_and_objects_give_one_instance():
    links = (
        {"from": "A", "to": "B", "distance": np.int64(10)},
        {"origin": "B", "destination": "C", "distance": Decimal("20.25")},
    )
    assert build(links=iter(links)) == build()
    assert hash(build(links=links)) == hash(build())


@pytest.mark.parametrize(
    ("given", "read"), [(262, "262"), (262.0, "262"), (" 262.0", "262"), ("007", "007"), ("1.10", "1.10")]
)
def test_ids_are_text(given, read):
    assert build(blocks=[Block(given, "A", "B", 1, 1, 1)]).blocks[0].id == read


def test_each_link_is_a_segment_by_default():
    assert build().segments == (
        CrewSegment("1", "A", "B", ("A", "B")),
        CrewSegment("2", "B", "C", ("B", "C")),
    )
    assert build(crew_segments=[]).segments == ()


def test_odd_but_valid():
    assert build(blocks=[]).blocks == ()
    blocks = [Block("none", "A", "B", 0, 0, 0), Block("cut off", "A", "D", 1, 1e9, 1)]
    instance = build(links=[Link("A", "B", 0, 0, 0, 0)], blocks=blocks)
    assert (instance.links[0].max_trains, len(instance.blocks)) == (0, 2)


def test_with_parameters_makes_a_checked_copy():
    instance = build()
    changed = instance.with_parameters(max_swaps_per_block="2")
    assert (instance.parameters.max_swaps_per_block, changed.parameters.max_swaps_per_block) == (None, 2)
    assert changed.with_parameters(max_swaps_per_block=None) == instance != changed
    with pytest.raises(InputError, match=r"'link' or 'train'"):
        instance.with_parameters(block_limit_scope="yard")
    with pytest.raises(FrozenInstanceError):
        instance.yards = ()


def test_instances_and_errors_pickle():
    assert pickle.loads(pickle.dumps(build())) == build()
    error = refused(yards=[Yard(str(number), -1) for number in range(100)])
    copy = pickle.loads(pickle.dumps(error))
    assert (copy.faults, str(copy)) == (error.faults, str(error))
    assert len(copy.faults) > 100 > len(str(copy).splitlines())


@pytest.mark.parametrize(
    ("table", "row", "column", "words"),
    [
        ("links", Link("A", "X", 1), "to", "not an id in yards"),
        ("links", Link("B", "A", 1), "from", "already in row 1"),
        ("links", Link("A", "C", -1), "distance", "less than 0"),
        ("links", Link("A", "C", float("nan")), "distance", "finite"),
        ("links", Link("A", "C", 2e15), "distance", "beyond"),
        ("links", Link("A", "C", 10**5000), "distance", "finite"),
        ("links", Link("A", "C", True), "distance", "not a number"),
        ("links", Link("A", "C", np.True_), "distance", "not a number"),
        ("links", Link("A", "C", None), "distance", "needed"),
        ("links", Link("A", "C", 1, max_trains=2.5), "max_trains", "whole"),
        ("links", Link("A", "C", 1, max_length=float("inf")), "max_length", "leave it empty"),
        ("links", {"from": "A", "to": "C"}, None, "'distance' is missing"),
        ("crew_segments", CrewSegment("s", "A", "A"), "to", "both ends"),
        ("crew_segments", CrewSegment("s", "A", "D"), "to", "cannot be reached"),
        ("crew_segments", CrewSegment("s", "A", "C", ("A", "C")), "path", "no link joins"),
        ("crew_segments", CrewSegment("s", "A", "C", ("A", "B")), "path", "does not run from"),
        ("crew_segments", CrewSegment("s", "A", "C", "A > X > C"), "path", "'X'"),
        ("crew_segments", CrewSegment("s", "A", "C", "A > > C"), "path", "empty id"),
    ],
)
def test_fault_is_located(table, row, column, words):
    rows = [*LINKS, row] if table == "links" else [row]
    (fault,) = refused(**{table: rows}).faults
    assert (fault.source, fault.row, fault.column) == (table, len(rows), column)
    assert words in str(fault)


def test_a_bad_cell_hides_no_other_fault_and_causes_none():
    error = refused(
        yards=[Yard("A", -1), Yard("B", lat=91), Yard("C"), Yard("C")],
        blocks=[Block("b", "A", "X", "many", 1, 1)],
        crew_segmnts=[],
    )
    assert [(fault.source, fault.row, fault.column) for fault in error.faults] == [
        ("blocks", 1, "cars"),
        ("blocks", 1, "destination"),
        ("crew_segmnts", None, None),
        ("yards", 1, "swap_cost"),
        ("yards", 2, "lat"),
        ("yards", 4, "id"),
    ]


@pytest.mark.parametrize("changed", [{"yards": "ABC"}, {"links": 3}, {"blocks": None}, {"parameters": [1]}])
def test_wrong_shapes(changed):
    assert next(iter(changed)) in str(refused(**changed))
