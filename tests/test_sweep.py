"""Grids of scenarios: their instances, the table and the chart, and resuming."""

import csv
from collections import Counter
from xml.etree import ElementTree

import pytest

import railga
from railga import registry, timetable
from railga.sweeps import running
from railga.sweeps.scenarios import Closure, Scenario
from railga.timetable import Leg, Link, Train, Trip
from tests.conftest import EXAMPLES, example, run


def test_a_timetable_s_trains_go_round_a_closed_link():
    links = [Link("A", "B", 1, 60), Link("B", "C", 1, 60), Link("B", "D", 1, 50), Link("D", "C", 1, 40)]
    instance = timetable.Instance(
        links=[*links, Link("C", "E", 1, 30)],
        trains=[Train("T", tuple("ABCE"), (70, 60, 30), (15, 20))],
        trips=[Trip("t", 60)],
        legs=[Leg("t", "T", 0, 3)],
        parameters={"car_hour_cost": 1},
    )
    closed = Scenario({}, 1, Closure("link", ("C", "B")), 0).instance(instance)
    assert closed.trains == (Train("T", tuple("ABDCE"), (70, 50, 40, 30), (15, 0, 20)),)
    rows = railga.sweep(
        instance, closed_links=[("B", "C"), ("C", "E")], closed_yards=["D"], iterations=50
    ).rows
    assert [row.get("total") for row in rows] == [195, 225, None, 195]
    assert (rows[2]["status"], rows[2]["reason"]) == ("infeasible", "train T has no other way from C to E")


@pytest.mark.parametrize("problem", ["blocking", "operating-plan"])
def test_a_closed_hump_sorts_no_cars_and_trains_still_pass(problem):
    def sorted_at(plan):
        return Counter(yard for routing in plan.shipments for yard in routing.via[1:-1])

    instance = example(problem)
    ((hump, _),) = sorted_at(railga.solve(instance, iterations=500).plan).most_common(1)
    closed = Scenario({}, 1, Closure("hump", (hump,)), 0).instance(instance)
    assert closed.links == instance.links
    assert hump not in sorted_at(railga.solve(closed, iterations=500).plan)
    assert railga.sweep(instance, closed_humps=[hump], iterations=0).rows[1]["closed"] == f"hump {hump}"


@pytest.mark.parametrize(
    ("problem", "said"), [("train-design", "has no hump"), ("blocking", "did you mean 'KNG'")]
)
def test_a_hump_that_is_not_there(problem, said):
    with pytest.raises(railga.InputError, match=said):
        railga.sweep(example(problem), closed_humps=["kng"])


def test_the_two_ways_to_close_a_yard_have_their_own_flags(tmp_path):
    flags = [
        "--close-hump",
        "KNG",
        "--close-links-at",
        "PTH",
        "--close-yard",
        "KNG",
        "--iterations",
        "0",
        "-q",
    ]
    swept = run("sweep", EXAMPLES / "blocking", *flags, "-o", tmp_path / "table.csv")
    assert all(f"closed {case}" in swept.stdout for case in ("hump KNG", "yard PTH", "yard KNG"))
    assert "use --close-hump" in swept.stderr


@pytest.mark.parametrize("problem", [name for name in registry.names() if name != "timetable"])
def test_demand_and_closures_change_every_problem_that_routes(problem):
    instance = example(problem)
    closed = (instance.loops[0].id, "upper") if problem == "corridor" else ("KNG", "PTH")
    rows = railga.sweep(instance, demand=[1, 0.5], closed_links=[closed], iterations=500).rows
    assert [(row["demand"], bool(row["closed"])) for row in rows] == [
        (1, False),
        (1, True),
        (0.5, False),
        (0.5, True),
    ]
    assert rows[0]["total"] == pytest.approx(railga.solve(instance, iterations=500).objective.total)
    assert rows[2]["total"] < rows[0]["total"]
    assert rows[1].get("total") != rows[0]["total"]
    assert {row["status"] for row in rows} <= {"solved", "infeasible"}


def test_no_train_passes_a_closed_yard():
    plan = railga.solve(
        Scenario({}, 1, Closure("yard", ("KNG",)), 0).instance(example("train-design")), iterations=500
    ).plan
    assert plan.trains
    assert not any("KNG" in part.path for train in plan.trains for part in train.runs)


def test_all_wrong_values_come_at_once_before_any_solve(tmp_path):
    with pytest.raises(railga.InputError) as caught:
        railga.sweep(
            example("train-design"),
            parameters={"train_start_cost": [1, -1], "max_swaps_per_blok": [1]},
            demand=[-2],
            closed_links=[("KNG", "KNG")],
            closed_yards=["Atlantis"],
            journal=tmp_path / "journal",
        )
    assert len(caught.value.faults) == 5
    assert not (tmp_path / "journal").exists()


def test_an_interrupted_sweep_resumes_and_a_changed_one_does_not(tmp_path, monkeypatch):
    solved, journal = [], tmp_path / "journal"

    def solve(instance, **options):
        solved.append(options["seed"])
        if solved == [1, 2, 3]:
            raise KeyboardInterrupt
        return railga.solve(instance, **options)

    monkeypatch.setattr(running, "solve", solve)
    grid = {"seeds": [1, 2, 3], "iterations": 100, "journal": journal}
    with pytest.raises(railga.Interrupted) as caught:
        railga.sweep(example("blocking"), **grid)
    assert caught.value.result.table()["seed"] == [1, 2]
    journal.write_bytes(journal.read_bytes()[:-20])
    assert railga.sweep(example("blocking"), **grid).table()["seed"] == [1, 2, 3]
    railga.sweep(example("blocking"), **grid)
    assert solved == [1, 2, 3, 2, 3]
    railga.sweep(example("blocking").with_parameters(car_distance_cost=9), **grid)
    assert solved[5:] == [1, 2, 3]


def test_another_file_is_not_taken_for_a_journal(tmp_path):
    (notes := tmp_path / "notes").write_text("mine")
    with pytest.raises(railga.InputError, match="is not a sweep's journal"):
        railga.sweep(example("corridor"), journal=notes)
    assert notes.read_text() == "mine"


def test_the_command_writes_a_table_and_a_chart(tmp_path):
    grid = "--vary", "max_swaps_per_block=0,", "--close-link", "KNG > PTH", "--seeds", "1,2"
    done = run("sweep", EXAMPLES / "train-design", *grid, "--iterations", 200, "-o", tmp_path / "grid.csv")
    assert done.returncode == 0, done.stderr
    rows = list(csv.DictReader((tmp_path / "grid.csv").read_text().splitlines()))
    assert [row["max_swaps_per_block"] for row in rows] == ["0"] * 4 + [""] * 4
    chart = ElementTree.parse(tmp_path / "grid.svg").getroot()
    assert len(chart.findall("{*}circle")) == 8
    assert "max_swaps_per_block none, closed link KNG > PTH" in chart.itertext()


def test_the_table_cannot_overwrite_the_instance(example_folder):
    done = run("sweep", example_folder, "-o", example_folder / "links.csv")
    assert (done.returncode, "is also an input" in done.stderr) == (2, True)
