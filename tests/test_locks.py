"""No part of a lock is dropped without a word."""

import pytest

import railga
from railga import blocking, corridor, formation, operating_plan, scheduled, train_design
from tests.conftest import example, run


def idle_locks():
    def first(problem, table):
        return getattr(example(problem), table)[0]

    block, flow = first("train-design", "blocks").id, first("corridor", "flows").id
    shipment, link = first("blocking", "shipments").id, first("formation", "links")
    yield train_design.Plan(blocks=(train_design.Trip(block, ()),)), f"block {block}"
    yield train_design.Plan(missed=(train_design.Missed(block, "not wanted"),)), f"block {block}"
    yield blocking.Plan((blocking.Routing(shipment),)), f"shipment {shipment}"
    yield operating_plan.Plan((blocking.Routing(shipment),)), f"shipment {shipment}"
    yield corridor.Plan((corridor.Routing(flow),)), f"flow {flow}"
    yield formation.Plan((formation.Itinerary(shipment),)), f"shipment {shipment}"
    yield formation.Plan(trains=(formation.TrainLoad("T1", (), 40),)), "train T1"
    yield formation.Plan(links=(formation.LinkLoad(link.origin, link.destination, 5),)), f"link {link.origin}"
    name = first("scheduled", "shipments").id
    yield scheduled.Plan(unserved=(scheduled.Unserved(name, 1, ""),)), f"the unserved cars of shipment {name}"


@pytest.mark.parametrize(("lock", "part"), list(idle_locks()))
def test_a_part_without_effect_is_named(lock, part):
    with pytest.warns(RuntimeWarning, match=f"the lock has no effect on {part}"):
        result = railga.solve(example(lock.problem), lock=lock, iterations=200)
    assert len(result.warnings) == 1


def test_a_piece_without_legs_is_named():
    instance = example("operating-plan")
    plan = railga.solve(instance, iterations=200).plan
    with pytest.warns(RuntimeWarning, match=f"no effect on piece {plan.pieces[0].id}:"):
        railga.solve(instance, lock=operating_plan.Plan(plan.shipments, plan.pieces[:1]), iterations=200)


def test_the_summary_the_sheets_and_the_report_say_it(example_folder, tmp_path):
    block = example("train-design").blocks[0].id
    railga.write(train_design.Plan(missed=(train_design.Missed(block, ""),)), tmp_path / "lock.json")
    outputs = "-o", tmp_path / "plan", "--report", tmp_path / "page.html"
    solved = run("solve", example_folder, "--lock", tmp_path / "lock.json", "--iterations", 0, *outputs)
    texts = (
        solved.stdout,
        (tmp_path / "plan" / "summary.csv").read_text(),
        (tmp_path / "page.html").read_text(),
    )
    assert all(f"the lock has no effect on block {block}" in text for text in texts)


@pytest.mark.parametrize("problem", ["train-design", "operating-plan", "timetable", "service-plan"])
def test_a_start_that_keeps_the_lock_is_never_beaten_by_a_worse_plan(problem):
    instance = example(problem)
    start = railga.solve(instance, iterations=20_000)
    again = railga.solve(
        instance, iterations=0, start=start.plan, lock=type(start.plan)(trains=start.plan.trains[:1])
    )
    assert again.objective.total <= start.objective.total + 1e-6
