"""Grids of scenarios: their instances, the table and the chart, and resuming."""

import csv
from xml.etree import ElementTree

import pytest

import railga
from railga import registry
from railga.sweeps import running
from railga.sweeps.scenarios import Scenario
from tests.conftest import EXAMPLES, example, run


def test_a_timetable_takes_other_demand_but_no_closure():
    rows = railga.sweep(example("timetable"), demand=[1, 0.5], iterations=500).rows
    assert rows[1]["total"] < rows[0]["total"]
    with pytest.raises(railga.InputError, match="close it in the train design") as caught:
        railga.sweep(example("timetable"), closed_links=[("KNG", "PTH")], iterations=500)
    assert len(caught.value.faults) == 1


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
    plan = railga.solve(Scenario({}, 1, ("KNG",), 0).instance(example("train-design")), iterations=500).plan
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
