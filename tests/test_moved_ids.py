"""Starts, locks and comparisons follow traffic whose made-up id has moved; the checker does not."""

import json
import random
from dataclasses import replace

import pytest

import railga
from railga import blocking, registry, scheduled
from railga.blocking import Plan, Routing
from tests.conftest import example, run

pytestmark = pytest.mark.filterwarnings("ignore:the lock has no effect")

PROBLEMS = ["blocking", "operating-plan", "train-design", "formation", "scheduled"]


def export(instance, rows):
    """The instance with these rows of traffic, numbered from 1."""
    table = registry.problem_of(instance).traffic[0]
    numbered = [replace(row, id=str(number)) for number, row in enumerate(rows, 1)]
    return type(instance)(**instance.tables() | {table: numbered}, parameters=instance.parameters)


def traffic(instance):
    return list(getattr(instance, registry.problem_of(instance).traffic[0]))


def star(*rows, ids=None, **parameters):
    """Each row is such as "A D 5", or "A D 5 bulk"."""
    shipments = [
        dict(zip(("origin", "destination", "cars", "class"), row.split(), strict=False))
        | ({"id": ids[n]} if ids else {})
        for n, row in enumerate(rows)
    ]
    return blocking.Instance(
        yards=[{"id": yard, "handling_cost": 10, "block_cost": 100} for yard in "ABCDEH"],
        links=[{"from": "H", "to": yard, "distance": 100} for yard in "ABCDE"],
        shipments=shipments,
        classes=[{"id": "auto"}, {"id": "bulk"}] if "class" in shipments[0] else None,
        parameters={"car_distance_cost": 1, **parameters},
    )


def plan_of(*vias):
    return Plan(tuple(Routing(str(number), tuple(via)) for number, via in enumerate(vias, 1)))


def vias(instance, **options):
    plan = railga.solve(instance, iterations=0, **options).plan
    return ["".join(routing.via) for routing in plan.shipments]


def changes(instance, before, after, kind="shipment"):
    return [(c.id, c.how) for c in railga.compare(instance, before, after).changes if c.kind == kind]


@pytest.mark.parametrize("ending", [".json", ""])
@pytest.mark.parametrize("problem", PROBLEMS)
def test_shuffled_rows_change_nothing(problem, ending, tmp_path):
    # Rows that nothing in a plan tells apart are known only by their order.
    rows = list(
        {
            (r.origin, r.destination, getattr(r, "traffic_class", 0)): r for r in traffic(example(problem))
        }.values()
    )
    may = export(example(problem), rows)
    random.Random(1).shuffle(rows)
    june, found = export(may, rows), railga.solve(may, iterations=300)
    railga.write(found, tmp_path / f"may{ending}")
    stored = railga.read_plan(tmp_path / f"may{ending}", instance=june)
    again = railga.solve(june, start=stored, lock=stored, iterations=0)
    assert len(again.notes) == 2 and all("followed by their ends" in note for note in again.notes)
    comparison = railga.compare(june, stored, again.plan)
    assert comparison.before.objective.total == pytest.approx(found.objective.total)
    assert {change.how for change in comparison.changes} <= {"now served", "now carried", "added"}
    with pytest.warns(railga.InputWarning, match="the ids look moved"):
        assert not railga.check(june, stored).feasible
    assert railga.solve(may, start=found.plan, iterations=0).notes == ()


@pytest.mark.parametrize("problem", PROBLEMS)
def test_one_row_comes_and_one_goes(problem):
    rows, kind = traffic(example(problem)), registry.find(problem).entries.kind
    new, gone = rows[0], rows[-1]
    shared = {(new.origin, new.destination), (gone.origin, gone.destination)}
    rows = [new, *(row for row in rows if (row.origin, row.destination) not in shared), gone]
    may = export(example(problem), [row for row in rows if row is not new])
    june = export(may, [new, *(row for row in rows if row is not new and row is not gone)])
    before = railga.solve(may, iterations=300).plan
    after = railga.solve(june, start=before, change_cost=1e9, iterations=300)
    found = changes(june, before, after.plan, kind)
    assert sorted(how for _, how in found) == ["gone", "new"] and ("1", "new") in found
    name = f"({gone.origin} > {gone.destination}"
    assert [note for note in after.notes if "dropped" in note and name in note]
    with pytest.raises(railga.InputError, match="is not in the instance") as caught:
        railga.solve(june, lock=before, iterations=0)
    assert name in str(caught.value)


def test_the_commands_and_the_price_of_changes(tmp_path):
    rows = "A C 4", "A D 5", "B C 6"
    railga.write(star("A B 2", *rows), tmp_path / "june")
    railga.write(plan_of("AHC", "AHD", "BHC"), may := tmp_path / "may.json")
    result = railga.solve(star("A B 2", *rows), start=railga.read_plan(may), change_cost=1e6, iterations=200)
    assert result.history[-1].total == pytest.approx(result.objective.total)
    solved = run("solve", tmp_path / "june", "--lock", may, "--iterations", 0, "-o", tmp_path / "june.json")
    assert solved.stdout.startswith("Lock: 3 shipments were followed")
    said = run("compare", tmp_path / "june", may, tmp_path / "june.json").stdout
    assert said.startswith(f"Warning: {may} was not made for this instance")
    assert "Shipments new: 1" in said and "rerouted" not in said
    checked = run("check", tmp_path / "june", may, "--json")
    assert checked.returncode == 1 and "the ids look moved" in json.loads(checked.stdout)["warnings"][0]


def test_shipments_with_the_same_ends_keep_their_order():
    june = star("B C 1", "A D 5", "A D 7", "A E 3")
    assert vias(june, lock=plan_of("AHD", "AD", "ABE"))[1:] == ["AHD", "AD", "ABE"]


def test_a_row_deleted_from_the_instance_moves_no_other():
    instance = star("A C 1", "A D 7", "A E 3", ids="134")
    assert vias(instance, start=plan_of("AC", "ABD", "AHD", "AE")) == ["AC", "AHD", "AE"]


@pytest.mark.parametrize("names_classes", [True, False])
def test_an_id_that_has_passed_to_another_class(names_classes):
    may, june = star("A D 5 auto", "A D 7 bulk"), star("A D 7 bulk", "A D 5 auto")
    plan = railga.solve(may, lock=plan_of("AHD", "AD"), iterations=0).plan
    if not names_classes:
        plan = replace(plan, shipments=plan_of("AHD", "AD").shipments)
    assert vias(june, lock=plan) == ["AD", "AHD"]
    assert vias(may, lock=plan) == ["AHD", "AD"]


def test_a_lock_does_not_pass_to_another_class():
    plan = railga.solve(star("A D 5 auto"), iterations=0).plan
    with pytest.raises(railga.InputError, match=r"shipment 1 \(A > D, auto\) is not in the instance"):
        railga.solve(star("A D 5 bulk"), lock=plan, iterations=0)


def test_part_service_follows_the_shipment_that_has_the_cars():
    lock = Plan((Routing("1", ("A", "H", "D"), cars=20),))
    june = star("A D 5", "A D 30", partial_service=True, unserved_car_cost=1000)
    assert railga.solve(june, lock=lock, iterations=0).plan.shipments[1].cars == 20


@pytest.mark.parametrize("shows_ends", [True, False])
def test_what_was_unserved_is_not_new(shows_ends):
    before = railga.solve(star("A C 40", "A D 0.01", "B E 30", unserved_car_cost=900), iterations=50).plan
    assert not before.shipments[1].via
    june = star("B C 9", "A C 40", "A D 50", "B E 30", unserved_car_cost=900)
    before = before if shows_ends else plan_of("AC", "", "BE")
    assert sorted(changes(june, before, plan_of("BC", "AC", "AD", "BE"))) == [
        ("1", "new"),
        ("3", "now served"),
    ]


@pytest.mark.parametrize(("ids", "typed"), [(("S1", "S2"), "S3"), (("4711", "4712"), "4721")])
def test_the_users_own_ids_are_never_followed(ids, typed):
    with pytest.raises(railga.InputError, match=f"shipment {typed} is not in the instance"):
        railga.solve(star("A C 4", "A D 5", ids=ids), lock=Plan((Routing(typed, ("A", "D")),)), iterations=0)


def test_a_slip_in_one_path_is_named_as_such():
    with pytest.raises(railga.InputError, match="shipment 2 goes from A to E, not A to D"):
        railga.solve(star("A C 4", "A D 5"), lock=plan_of("AC", "AE"), iterations=0)


def test_returning_empties_move_with_their_loads():
    def with_empties(*rows):
        instance = star(*rows)
        tables = instance.tables() | {"classes": [{"id": "auto", "empties": "return"}]}
        return railga.derive("empties", blocking.Instance(**tables, parameters=instance.parameters))

    plan = railga.solve(with_empties("A C 4 auto"), iterations=0).plan
    june = with_empties("B D 2 auto", "A C 4 auto")
    after = railga.solve(june, lock=plan, iterations=0).plan
    assert sorted(changes(june, plan, after)) == [("1", "new"), ("1 empty", "new")]


def test_scheduled_shipments_between_the_same_yards_are_told_apart_by_time():
    def instance(*ready):
        return scheduled.Instance(
            yards=[{"id": "A"}, {"id": "B"}],
            links=[{"from": "A", "to": "B", "distance": 10}],
            services=[{"id": "V", "path": "A > B", "link_periods": [1], "fixed_cost": 5}],
            shipments=[
                {"origin": "A", "destination": "B", "cars": 5, "ready": period, "max_periods": 2}
                for period in ready
            ],
            parameters={
                "periods": 8,
                "car_period_cost": 1,
                "car_distance_cost": 1,
                "block_cost": 1,
                "block_build_periods": 1,
            }
            | {"car_transfer_cost": 1, "block_transfer_cost": 1},
        )

    plan = railga.solve(instance(0, 4), iterations=50).plan
    assert changes(instance(4, 0), plan, railga.solve(instance(4, 0), lock=plan, iterations=0).plan) == []
