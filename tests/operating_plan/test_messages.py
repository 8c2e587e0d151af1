"""What replanning and comparing say of a small railway is true of it."""

from dataclasses import replace

import pytest

import railga
from railga import registry
from railga.blocking import Routing
from railga.operating_plan import Instance, Piece, Plan
from railga.train_design import Leg, Run, Train, Trip

TRAFFIC = [("S1", "A", "C", 20), ("S2", "A", "D", 10), ("S3", "B", "C", 5)]


def railway(traffic=TRAFFIC, branch=None, **parameters):
    """A line A, B, C, with a branch from B to D."""
    links = [{"from": a, "to": b, "distance": 100} for a, b in ("AB", "BC", "BD")]
    links[2] |= branch or {}
    return Instance(
        yards=[{"id": yard, "handling_cost": 40, "block_cost": 10} for yard in "ABCD"],
        links=links,
        shipments=[dict(zip(("id", "origin", "destination", "cars"), row, strict=True)) for row in traffic],
        parameters={
            "car_distance_cost": 1,
            "train_start_cost": 400,
            "train_distance_cost": 10,
            "work_event_cost": 50,
            "missed_car_cost": 6000,
            "unserved_car_cost": 5000,
            "car_length": 60,
            "car_weight": 70,
            **parameters,
        },
    )


#: All cars are sorted at B, which blocking by itself would not do.
CURRENT = Plan(
    (Routing("S1", tuple("ABC")), Routing("S2", tuple("ABD")), Routing("S3", tuple("BC"))),
    tuple(
        Piece(ends, *ends, cars, 60 * cars, 70 * cars) for ends, cars in (("AB", 30), ("BC", 25), ("BD", 10))
    ),
    (Train("MAIN", (Run("1", tuple("AB")), Run("2", tuple("BC")))), Train("LOCAL", (Run("3", tuple("BD")),))),
    (Trip("AB", (Leg("MAIN", 0, 1),)), Trip("BC", (Leg("MAIN", 1, 2),)), Trip("BD", (Leg("LOCAL", 0, 1),))),
)


def summary(instance, plan):
    problem = registry.problem_of(instance)
    return "\n".join(problem.summarise(problem.to_show(instance, plan)))


@pytest.mark.parametrize("change_cost", [0, 400])
def test_a_start_that_holds_has_no_notes(change_cost):
    assert railga.solve(railway(), start=CURRENT, change_cost=change_cost, iterations=300).notes == ()


def test_a_shipment_that_has_gone_is_the_only_thing_said_to_have_gone():
    notes = railga.solve(railway(TRAFFIC[::2]), start=CURRENT, iterations=300).notes
    assert notes == ("shipment S2 was dropped: it is no longer in the traffic",)


@pytest.mark.parametrize("missed_car_cost", [4000, 6000])
def test_a_closed_link_is_blamed_for_all_that_it_stops(missed_car_cost):
    instance = railway(branch={"max_trains": 0}, missed_car_cost=missed_car_cost)
    result = railga.solve(instance, start=CURRENT, iterations=1000)
    assert result.notes[0] == "train LOCAL lost its run B > D: link B - D is closed (max_trains 0)"
    (reason,) = (entry.reason for entry in (*result.plan.shipments, *result.plan.missed) if entry.reason)
    assert reason.startswith("link B - D is closed")


def test_a_link_that_has_gone_is_not_blamed_on_crews():
    notes = railga.solve(railway(branch={"from": "C"}), start=CURRENT, iterations=0).notes
    assert notes[0] == "train LOCAL lost its run B > D: no link joins B and D"


def test_a_shipment_not_worth_a_train_is_not_blamed_on_time_alone():
    result = railga.solve(railway([TRAFFIC[0], ("S2", "A", "D", 0.1)]), iterations=2000)
    assert "no trains were found to haul it for less" in result.plan.shipments[1].reason


def test_other_blocks_are_not_cars_left_behind():
    after = railga.solve(railway(), iterations=1000).plan
    comparison = railga.compare(railway(), CURRENT, after)
    assert {change.how for change in comparison.changes if change.kind == "piece"} >= {"added", "dropped"}
    assert not [change for change in comparison.changes if "carried" in change.how]
    assert comparison.warnings == ()
    lost = replace(CURRENT, blocks=CURRENT.blocks[:2])
    assert [change.how for change in railga.compare(railway(), CURRENT, lost).changes] == [
        "no longer carried"
    ]


def test_nearly_all_is_not_all_and_a_little_is_not_none():
    assert summary(railway(), CURRENT).startswith("Cars delivered: 100.00%")
    assert summary(railway([*TRAFFIC, ("S4", "C", "A", 0.0001)]), CURRENT).startswith(
        "Cars delivered: 99.99%"
    )
    assert summary(railway([*TRAFFIC, ("S4", "C", "A", 1e9)]), CURRENT).startswith("Cars delivered: 0.01%")
    assert summary(railway([*TRAFFIC[:2], ("S3", "B", "C", 7)]), CURRENT).startswith("Cars delivered: 94.59%")


def test_a_new_customer_is_not_said_to_save_money():
    instance = railway([*TRAFFIC, ("ACME", "A", "C", 30)])
    after = railga.solve(instance, start=CURRENT, iterations=0).plan
    comparison = railga.compare(instance, CURRENT, after)
    assert comparison.warnings[0].startswith(
        "the first plan was not made for this instance: it does not know"
    )
    assert repr(comparison).startswith("Comparison(warnings=")
    assert next(iter(comparison.as_dict().items())) == ("warnings", list(comparison.warnings))
    assert [(c.id, c.how) for c in comparison.changes if c.kind == "shipment"] == [("ACME", "new")]


def test_a_start_that_is_handed_back_has_reasons_for_today():
    instance = railway(branch={"max_trains": 0})
    best = railga.solve(instance, iterations=2000).plan
    start = replace(best, shipments=tuple(replace(r, reason=r.reason and "snow") for r in best.shipments))
    result = railga.solve(instance, start=start, iterations=0)
    assert "Unserved S2: link B - D is closed" in summary(instance, result.plan)
    assert "snow" not in repr(result.plan)


def test_a_shipment_in_a_missed_piece_is_not_called_served():
    assert "Shipments served: 3 of 3" in summary(railway(), CURRENT)
    assert "Shipments served" not in summary(railway(), replace(CURRENT, blocks=CURRENT.blocks[:2]))


def test_a_closed_hump_is_not_called_full():
    instance = railway()
    yards = [replace(yard, max_reclassified_cars=0) for yard in instance.yards]
    closed = Instance(**instance.tables() | {"yards": yards}, parameters=instance.parameters)
    notes = railga.solve(closed, start=CURRENT, iterations=0).notes
    assert notes[0] == "shipment S1 lost its path: yard B reclassifies no cars (max_reclassified_cars 0)"


def test_over_a_link_that_has_gone_written_sheets_name_the_link_and_typed_ones_go_round(tmp_path):
    railga.write(CURRENT, tmp_path / "plan", instance=railway())
    moved = railway(branch={"from": "C"})
    verdict = railga.check(moved, railga.read_plan(tmp_path / "plan", instance=moved))
    assert any("goes from B to D, which no link joins" in each.message for each in verdict.violations)
    (tmp_path / "plan" / "train_stops.csv").write_text("train,yard\nMAIN,A\nMAIN,C\nLOCAL,B\nLOCAL,D\n")
    assert railga.read_plan(tmp_path / "plan", instance=moved).trains[1].stops == ("B", "C", "D")


def test_cars_that_the_start_left_behind_cost_it_no_trips():
    more = railway([*TRAFFIC, ("S4", "A", "D", 0.1)])
    links = [replace(link, max_length=600 if link.destination == "D" else None) for link in more.links]
    more = Instance(**more.tables() | {"links": links}, parameters=more.parameters)
    result = railga.solve(more, start=CURRENT, iterations=0)
    assert result.plan.blocks == CURRENT.blocks and not result.plan.shipments[3].via
    assert result.notes == ()
