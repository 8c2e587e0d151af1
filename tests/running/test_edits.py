"""Edits, each by hand on the manual's railway, and at random on others."""

import json
import pickle
import random
from contextlib import suppress

import pytest

import railga
from railga import edits
from railga.editing.context import context_of
from railga.editing.draft import Draft
from railga.editing.estimate import Estimate
from railga.editing.ideas import Ideas
from railga.service_plan.check import judge
from railga.service_plan.evaluation import Evaluation
from tests.conftest import examples
from tests.running.small import PLAN, RAILWAY, changed, rides, rough, solved, train, via

pytestmark = pytest.mark.filterwarnings("ignore::railga.InputWarning", "ignore::RuntimeWarning")


def edited(*listed, instance=RAILWAY, plan=PLAN, rules=()):
    done = railga.edit(instance, plan, listed)
    assert done.verdict == railga.check(instance, done.plan)
    assert {violation.rule for violation in done.verdict.violations} == set(rules)
    return done


def leaves(plan, name, instance=RAILWAY):
    times = railga.solve(instance, start=plan, change_cost=1e9, iterations=0).tables()["train_times"]
    return {
        yard: time[-5:]
        for t, yard, time in zip(times["train"], times["yard"], times["leaves"], strict=True)
        if t == name and time
    }


def test_a_rerouted_shipment_opens_its_block_and_closes_the_one_that_it_leaves_empty():
    done = edited(edits.RerouteShipment("fuel", "Portby > Quarry End"))
    assert (
        done.text
        == "Send shipment fuel direct, and put block Portby to Quarry End on East, then Up from Hubberton"
    )
    assert {p.id: p.cars for p in done.plan.pieces if p.origin == "PRT" or p.id == "HUB-QUA"} == {
        "PRT-END": 30,
        "HUB-QUA": 12,
        "P1": 8,
    }


def test_a_block_opens_with_those_that_are_sorted_at_both_its_ends_and_closes_again():
    opened = edited(edits.OpenBlock("QUA", "END"))
    assert (via(opened.plan, "stone"), via(opened.plan, "sand")) == ("QUA END", "QUA HUB OAK")
    closed = edited(edits.CloseBlock("QUA", "END"), plan=opened.plan)
    assert closed.verdict.objective == railga.check(RAILWAY, PLAN).objective
    assert "leave shipments" in edited(edits.CloseBlock("QUA", "HUB")).text


def test_a_new_work_event_takes_its_time_from_the_holds_or_else_from_the_later_stops():
    moved = edited(edits.MoveBlock("OAK > HUB", ["West"]))
    assert rides(moved.plan, "OAK-HUB") == [("West", 1, 2)]
    assert (leaves(PLAN, "West")["HUB"], leaves(moved.plan, "West")["HUB"]) == ("00:20", "01:00")
    back = edited(edits.MoveBlock("OAK-HUB", ["Local"]), plan=moved.plan)
    assert (train(back.plan, "West").holds, leaves(back.plan, "West")["HUB"]) == ((40, 0, 0), "01:00")
    assert train(edited(edits.MoveBlock("OAK-HUB", ["West"]), plan=back.plan).plan, "West").holds is None


def test_a_cancelled_train_s_blocks_take_others_or_are_left_behind():
    assert edited(edits.CancelTrain("Local")).text.startswith(
        "Cancel Local, put block Oakhall to Hubberton on West"
    )
    done = edited(edits.CancelTrain("Up"), rules=["missed_piece"])
    assert (done.text, [missed.id for missed in done.plan.missed]) == (
        "Cancel Up, and leave block Hubberton to Quarry End behind",
        ["HUB-QUA"],
    )


def test_an_extended_train_keeps_its_times_and_its_blocks_stops_are_renumbered():
    weekly = RAILWAY.with_parameters(min_days=3, car_length=10, car_weight=10)
    done = edited(
        edits.SetDays("Down", "Mo We Fr"),
        edits.ExtendTrain("Down", "OAK", origin="HUB"),
        instance=weekly,
        plan=railga.refit(weekly, PLAN),
    )
    down = train(done.plan, "Down")
    assert (down.stops, rides(done.plan, "QUA-HUB")) == (("HUB", "QUA", "HUB", "OAK"), [("Down", 1, 2)])
    assert (down.departure, down.days, leaves(done.plan, "Down", weekly)["QUA"]) == (
        23 * 60,
        (2, 4, 7),
        "02:00",
    )


def test_merged_trains_are_one_and_a_swap_between_them_goes():
    done = edited(
        edits.RerouteShipment("wool", "OAK > QUA"),
        edits.MoveBlock("P1", "Local > Up"),
        edits.MergeTrains("Local", "Up"),
    )
    assert (train(done.plan, "Local").stops, rides(done.plan, "P1")) == (
        ("HUB", "OAK", "HUB", "QUA"),
        [("Local", 1, 3)],
    )
    assert done.verdict.objective.swaps == 0


def test_a_shortened_train_keeps_its_time_at_its_new_origin():
    done = edited(edits.AddTrain("Extra", "PRT > END", "05:00"), edits.RerouteTrain("East", "MIL > END"))
    assert (train(done.plan, "East").departure, rides(done.plan, "PRT-END")) == (9 * 60, [("Extra", 0, 4)])


def test_retiming_renews_the_turns():
    before, done = railga.check(RAILWAY, PLAN), edited(edits.RetimeTrain("West", "18:20"))
    assert (before.objective.locomotives, done.verdict.objective.locomotives) == (3600, 2400)
    instance, plan = solved("timetable")
    name = plan.trains[0].id
    assert train(railga.edit(instance, plan, edits.RetimeTrain(name, "0630")).plan, name).departure == 390


def test_cars_that_no_longer_fit_become_a_piece_on_another_train():
    heavy = changed(RAILWAY, "shipments", "stone", cars=70)
    start = railga.edit(
        heavy,
        railga.refit(heavy, PLAN),
        [edits.AddTrain("Extra", "HUB > END", "13:00"), edits.MoveBlock("HUB-END", ["Extra"])],
    ).plan
    longer = changed(heavy, "shipments", "boxes", cars=50)
    done = edited(
        edits.RerouteShipment("boxes", "PRT > HUB > END"), instance=longer, plan=railga.refit(longer, start)
    )
    assert [p.cars for p in done.plan.pieces if (p.origin, p.destination) == ("HUB", "END")] == pytest.approx(
        [350 / 3, 40 / 3]
    )


def test_an_edit_is_data():
    listed = [
        edits.AddTrain("Extra", ("PRT", "END"), 300, (1, 2, 3, 4, 5, 6, 7)),
        edits.MoveBlock("PRT-END", ("Extra",)),
    ]
    stored = json.loads(json.dumps([edit.as_dict() for edit in listed]))
    assert stored[1] == {"edit": "move_block", "block": "PRT-END", "trains": ["Extra"]}
    assert list(map(edits.Edit.from_dict, stored)) == listed
    assert pickle.loads(pickle.dumps(edited(*stored))) == edited(*listed)


@pytest.mark.parametrize(
    ("edit", "message"),
    [
        (
            edits.CancelTrain("Locl"),
            "edit 2, cancel_train, column 'train': 'Locl' is not a train of the plan; did you mean 'Local'",
        ),
        (edits.AddTrain("East", "PRT > END", 0), "is a train already"),
        (edits.AddTrain("X", "PRT > END"), "a service plan's train has a time"),
        (edits.MoveBlock("PRT-END", "West"), "is no way from PRT to END"),
        (edits.RerouteShipment("fuel", "PRT > END"), "list each yard once, from PRT to QUA"),
        (edits.OpenBlock("MIL", "OAK"), "would gain no shipment"),
        (edits.CloseBlock("MIL", "OAK"), "is not a block of the plan"),
        (edits.RetimeTrain("East", "06:00", [5]), "has 3 yards between its ends"),
        (edits.SetDays("East", "T"), "column 'days'"),
        ({"edit": "cancel", "train": "East"}, "is not an edit"),
        ({"edit": "cancel_train", "trian": "East"}, "did you mean 'train'"),
    ],
)
def test_an_edit_that_cannot_be_done_says_why(edit, message):
    with pytest.raises(railga.InputError, match=message):
        railga.edit(RAILWAY, PLAN, [edits.RetimeTrain("Up", 0), edit])


def test_an_edit_of_what_a_problem_lacks_is_refused():
    with pytest.raises(railga.InputError, match="is not an edit for blocking"):
        railga.edit(*solved("blocking"), edits.CancelTrain("T1"))


def any_edit(pick, instance, plan):
    yards, trains = (
        [yard.id for yard in instance.yards],
        [t.id for t in getattr(plan, "trains", ())] or ["none"],
    )
    shipment = pick(getattr(instance, "shipments", None) or instance.blocks)
    kind, name = getattr(shipment, "traffic_class", None), pick(trains)
    time = pick(range(1440)) if hasattr(plan, "turns") else None
    return pick(
        [
            edits.RerouteShipment(shipment.id, (shipment.origin, pick(yards), shipment.destination)),
            edits.OpenBlock(shipment.origin, shipment.destination, kind),
            edits.CloseBlock(shipment.origin, shipment.destination, kind),
            edits.MoveBlock(pick([row.id for row in getattr(plan, "pieces", ())] or [shipment.id])),
            edits.AddTrain(f"N{pick(range(999))}", (pick(yards), pick(yards)), time),
            edits.CancelTrain(name),
            edits.ExtendTrain(name, pick([*yards, None]), pick([*yards, None])),
            edits.RerouteTrain(name, (pick(yards), pick(yards), pick(yards))),
            edits.MergeTrains(name, pick(trains)),
            edits.RetimeTrain(name, time or 0),
            edits.SetDays(name, pick(["Mo-Fr", "Tu Th Sa", "daily"])),
        ]
    )


#: What a planner may break, while all that railga keeps for them holds.
THEIRS = {
    "block_sizes",
    "candidate_blocks",
    "missed_piece",
    "headway",
    "single_track",
    "siding",
    "closure",
    "link_max_cars",
    "same_next_block",
    "must_be_served",
}


@pytest.mark.parametrize("seed", range(examples(6)))
@pytest.mark.parametrize("problem", ["train-design", "blocking", "operating-plan", "service-plan"])
def test_any_edits_keep_the_plan_s_own_books(problem, seed):
    (instance, plan), pick, done = solved(problem, seed, bool(seed % 2), 2000), random.Random(seed).choice, 0
    for _ in range(60):
        with suppress(railga.InputError):
            plan, verdict = (
                (
                    new := railga.edit(
                        instance, plan, [any_edit(pick, instance, plan) for _ in range(pick([1, 1, 2]))]
                    )
                ).plan,
                new.verdict,
            )
            assert not [
                v
                for v in verdict.violations
                if not v.rule.startswith(("max_", "min_")) and v.rule not in THEIRS
            ], new.text
            assert all(v.rule != "max_hold" for v in verdict.violations)
            done += 1
    assert done >= 3


@pytest.mark.parametrize(
    ("problem", "rules"),
    [
        ("train-design", False),
        ("train-design", True),
        ("blocking", False),
        ("operating-plan", False),
        ("operating-plan", True),
    ],
)
def test_without_times_the_estimate_is_the_checker_s_saving(problem, rules):
    instance, plan = rough(problem, 2, rules)
    base, total, compared = Draft(context_of(instance), plan), railga.check(instance, plan).objective.total, 0
    estimate = Estimate(base)
    for idea, trial in list(Ideas(base))[::3]:
        if (saving := estimate.saving(trial)) > -float("inf") and (
            done := railga.edit(instance, plan, idea)
        ).verdict.feasible:
            assert saving == pytest.approx(total - done.verdict.objective.total, abs=1e-4), done.text
            compared += 1
    assert compared > 2


def test_clauses_that_hold_commas_are_parted_by_semicolons():
    done = edited(edits.RerouteShipment("fuel", "Portby > Quarry End"), edits.SetDays("West", "daily"))
    assert done.text.startswith("Send shipment fuel direct; put block Portby to Quarry End on East, then Up")
    assert done.text.count("; ") == 2


def test_a_weekday_in_a_departure_is_not_taken_for_days_later():
    for edit in (edits.RetimeTrain("West", "Wed 18:00"), edits.AddTrain("New", "PRT > END", "Wed 18:00")):
        with pytest.raises(railga.InputError, match="'Wed 18:00' names a weekday"):
            railga.edit(RAILWAY, PLAN, edit)


def test_an_evaluation_borrows_only_what_an_edit_leaves_as_it_was():
    first = Evaluation(RAILWAY, PLAN)
    for edit, shares in (
        (edits.SetDays("West", "Mo-Fr"), (True, True)),
        (edits.ExtendTrain("Up", origin="MIL"), (True, False)),
        (edits.RerouteShipment("fuel", "PRT > QUA"), (False, False)),
    ):
        plan = railga.edit(RAILWAY, PLAN, edit).plan
        second = Evaluation(RAILWAY, plan, first)
        assert (second.operated.blocked is first.operated.blocked, second.sizes is first.sizes) == shares
        assert judge(second) == judge(Evaluation(RAILWAY, plan))
