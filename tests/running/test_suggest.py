"""Suggestions: each is checked here as a plan of its own."""

import json

import pytest

import railga
from railga import edits
from tests.conftest import run
from tests.running.small import FOLDER, PLAN, RAILWAY, book, changed, rough

pytestmark = pytest.mark.filterwarnings("ignore::railga.InputWarning", "ignore::RuntimeWarning")


def kinds(found):
    return {type(edit) for each in found for edit in each.edits}


def worse(*listed, instance=RAILWAY):
    return railga.edit(instance, PLAN, listed).plan


def trains_of(plan):
    """Each with the pieces that ride it."""
    riders = [
        (leg.train, trip.id) for trip in getattr(plan, "blocks", ()) for leg in getattr(trip, "legs", ())
    ]
    return {
        t.id: (t, sorted(piece for name, piece in riders if name == t.id))
        for t in getattr(plan, "trains", ())
    }


@pytest.mark.parametrize("rules", [False, True])
@pytest.mark.parametrize(
    "problem", ["train-design", "blocking", "operating-plan", "timetable", "service-plan"]
)
def test_each_stands_alone_with_its_exact_saving(problem, rules):
    instance, plan = rough(problem, 3, rules)
    before, found = railga.check(instance, plan).objective.as_dict(), railga.suggest(instance, plan, count=6)
    assert found
    assert [each.saving for each in found] == sorted((each.saving for each in found), reverse=True)
    for each in found:
        verdict, old, new = railga.check(instance, each.plan), trains_of(plan), trains_of(each.plan)
        assert verdict.feasible and each.saving > 0
        assert each.savings == pytest.approx(
            {term: before[term] - cost for term, cost in verdict.objective.as_dict().items()}, abs=1e-5
        )
        assert {name for name in old | new if old.get(name) != new.get(name)} <= set(each.trains)
        assert len(each.trains) <= 3
        assert railga.edit(instance, plan, each.edits).plan == each.plan


def test_an_empty_train_is_never_missed_however_few_are_asked_for():
    plan = worse(
        edits.AddTrain("Idle", "MIL > PRT > MIL", "03:00"),
        edits.AddTrain("Far", "PRT > END", "01:00"),
        edits.MoveBlock("PRT-END", ["Far"]),
    )
    (only,) = railga.suggest(RAILWAY, plan, count=1)
    assert only.text.startswith("Cancel Idle, which carries nothing: saves ")


def test_two_empty_trains_that_balance_each_other_go_together():
    instance = RAILWAY.with_parameters(crew_imbalance_cost=9000)
    plan = worse(
        edits.AddTrain("Out", "PRT > MIL", "03:00"),
        edits.AddTrain("Back", "MIL > PRT", "09:00"),
        instance=instance,
    )
    assert (edits.CancelTrain("Out"), edits.CancelTrain("Back")) in [
        each.edits for each in railga.suggest(instance, plan)
    ]


@pytest.mark.parametrize(
    ("parameters", "spoilt", "kind"),
    [
        ({}, [edits.AddTrain("X", "QUA > HUB", 0), edits.MoveBlock("QUA-HUB", "X")], edits.CancelTrain),
        ({}, [], edits.RetimeTrain),
        ({}, [], edits.MergeTrains),
        ({"min_days": 3}, [], edits.SetDays),
        ({"car_hour_cost": 9}, [], edits.OpenBlock),
        ({"car_hour_cost": 0}, [edits.OpenBlock("OAK", "QUA")], edits.CloseBlock),
        (
            {"max_train_distance": None},
            [edits.RerouteTrain("Down", "QUA > HUB > MIL > HUB")],
            edits.RerouteTrain,
        ),
        (
            {"crew_imbalance_cost": 2000},
            [
                edits.AddTrain("X", "MIL > PRT", 0),
                edits.CancelTrain("Local"),
                edits.ExtendTrain("Down", "OAK"),
            ],
            edits.ExtendTrain,
        ),
        ({}, [edits.MoveBlock("PRT-END", "East > Local > East", "HUB > OAK")], edits.MoveBlock),
    ],
)
def test_each_kind_of_change_is_found_where_it_pays(parameters, spoilt, kind):
    instance = RAILWAY.with_parameters(**parameters)
    assert kind in kinds(railga.suggest(instance, worse(*spoilt, instance=instance), count=30))


def test_a_plan_with_a_breach_gets_suggestions_that_add_none():
    closed = changed(RAILWAY, "yards", "HUB", max_blocks=1)
    found = railga.suggest(closed, PLAN)
    assert found
    assert all(
        [v.rule for v in railga.check(closed, each.plan).violations] == ["max_blocks"] for each in found
    )


@pytest.mark.parametrize(
    ("plan", "train", "saving"), [("empty-train", "EMPTY", 4760), ("local", "LSHLE", 2600)]
)
def test_the_gulf_railway_s_idle_trains(shared_data, plan, train, saving):
    folder = shared_data.parent / "cases" / "gulf"
    railway = railga.read(folder / "gulf")
    found = railga.suggest(railway, railga.read_plan(folder / f"current-with-{plan}.xlsx", instance=railway))
    assert {each.edits: each.saving for each in found}[edits.CancelTrain(train),] == saving


def test_the_command_writes_a_plan_for_each_and_replaces_only_its_own(tmp_path):
    common = "suggest", FOLDER / "railway", FOLDER / "book", "-o", tmp_path / "ideas", "--json", "--count"
    assert len(json.loads(run(*common, 3).stdout)["suggestions"]) == 3
    (first,) = json.loads(run(*common, 1).stdout)["suggestions"]
    assert [path.name for path in (tmp_path / "ideas").iterdir()] == ["1.json"]
    totals = (
        railga.check(RAILWAY, plan).objective.total
        for plan in (PLAN, railga.read_plan(tmp_path / "ideas" / "1.json"))
    )
    assert first["saving"] == pytest.approx(next(totals) - next(totals))
    assert (
        "is also an input"
        in run("suggest", FOLDER / "railway", tmp_path / "ideas" / "1.json", "-o", tmp_path / "ideas").stderr
    )
    (tmp_path / "ideas" / "7.json").write_text("{}")
    assert "is no suggestion" in run(*common, 1).stderr
    assert run(*common[:3], "--count", 0).returncode == 2


def test_a_stop_that_is_too_short_hides_no_better_time_of_another_train(tmp_path):
    plan = book(tmp_path, schedule=("1100,1200,\n,Hubberton,1400", "1100,1130,\n,Hubberton,1330"))
    assert not railga.check(RAILWAY, plan).feasible
    assert railga.suggest(RAILWAY, plan)[0].edits == (edits.RetimeTrain("West", 1100),)


def test_no_suggestion_is_a_better_one_with_something_that_costs_added():
    plan = worse(edits.AddTrain("X", "MIL > OAK", 0), edits.MoveBlock("MIL-HUB", "X"))
    found = railga.suggest(RAILWAY.with_parameters(max_train_distance=None), plan, count=30)
    assert [each.edits for each in found if edits.CancelTrain("X") in each.edits] == [
        (edits.CancelTrain("X"),)
    ]
