"""Figures, cautions, yard sheets, printed pages and scenarios."""

import json
import re

import pytest

import railga
from railga import edits
from railga.registry import problem_of
from railga.review.figures import figure_rows
from railga.sweeps.running import BEATS_OPEN, _with_doubts
from railga.sweeps.scenarios import Closure, Scenario
from tests.conftest import run
from tests.running.small import FOLDER, PLAN, RAILWAY, changed, solved
from tests.service_plan.small import PLAN as LINE_PLAN
from tests.service_plan.small import line, on_days

pytestmark = pytest.mark.filterwarnings("ignore::railga.InputWarning", "ignore::RuntimeWarning")


def cautions(instance, plan):
    return {(each.kind, each.subject) for each in railga.check(instance, plan).cautions}


def test_figures_worked_out_by_hand():
    """10 cars go 200 in 14 hours, of which they wait 10; 20 go 100 in 2 hours."""
    assert railga.check(line(), LINE_PLAN).figures == pytest.approx(
        {
            "trains": 3,
            "train_distance": 400,
            "car_distance": 4000,
            "cars_per_train": 10,
            "handlings_per_car": 1 / 3,
            "transit_hours": 6,
            "dwell_hours": 10,
            "velocity": 4000 / 180,
            "locomotives": 2,
            "promises_kept": 0,
        }
    )
    weekly = railga.check(line(min_days=3), on_days((1, 3, 5), 5)).figures
    assert (weekly["trains"], weekly["cars_per_train"], weekly["dwell_hours"]) == pytest.approx(
        (9 / 7, 70 / 3, 10)
    )


@pytest.mark.parametrize(
    ("problem", "names"),
    [
        ("blocking", "car_distance handlings_per_car"),
        ("train-design", "trains train_distance car_distance cars_per_train"),
        ("operating-plan", "trains train_distance car_distance cars_per_train handlings_per_car"),
    ],
)
def test_each_problem_has_the_figures_that_it_can_give_and_they_agree_with_its_cost(problem, names):
    instance, plan = solved(problem, 1, True, 3000)
    verdict = railga.check(instance, plan)
    assert list(verdict.figures) == names.split()
    for name in {"car_distance", "train_distance"} & verdict.figures.keys():
        assert verdict.figures[name] * getattr(instance.parameters, f"{name}_cost") == pytest.approx(
            getattr(verdict.objective, name)
        )


def test_an_operating_plan_and_its_timetable_have_the_same_figures():
    instance, plan = solved("operating-plan")
    trains = railga.derive("timetable", instance, plan)
    untimed, timed = (
        railga.check(instance, plan).figures,
        railga.check(trains, railga.solve(trains, iterations=0).plan).figures,
    )
    assert {name: timed[name] for name in untimed} == pytest.approx(untimed)


def test_each_kind_of_caution():
    assert cautions(RAILWAY, PLAN) == {
        ("tiny_train", "Local"),
        ("reversal", "Local"),
        ("yard_at_limit", "HUB"),
    }
    assert ("empty_train", "3") in cautions(line(), LINE_PLAN)
    long = RAILWAY.with_parameters(max_train_distance=None)
    odd = [
        edits.AddTrain("Odd", "HUB > END > OAK", "09:00"),
        edits.RerouteTrain("Local", "HUB > QUA > HUB > OAK > HUB"),
    ]
    plan = railga.edit(long, PLAN, [*odd, edits.RetimeTrain("Up", "17:05")]).plan
    plan = type(plan)(
        **vars(plan)
        | {
            "blocks": tuple(
                type(t)(t.id, (type(t.legs[0])(*{"HUB-OAK": ("Odd", 0, 3)}[t.id]),))
                if t.id == "HUB-OAK"
                else t
                for t in plan.blocks
            )
        }
    )
    assert {("passes_destination", "sand"), ("tight_connection", "HUB")} <= cautions(long, plan)
    far = railga.edit(RAILWAY, PLAN, edits.RerouteShipment("paper", "MIL > END > QUA")).plan
    assert ("detour", "paper") in cautions(RAILWAY, far)


def test_thresholds_are_parameters():
    strict = RAILWAY.with_parameters(
        caution_train_cars=0, caution_block_cars=6.5, caution_crew_minutes="1:59", caution_slack_minutes=61
    )
    found = cautions(strict, PLAN)
    assert {("tiny_block", "HUB > OAK"), ("crew_hours", "Up"), ("tight_connection", "HUB")} <= found
    assert ("tiny_train", "Local") not in found


def test_they_are_in_check_the_summary_the_sheets_sweeps_and_the_report(tmp_path):
    files = FOLDER / "railway", FOLDER / "book"
    found = json.loads(run("check", *files, "--json").stdout)
    assert (found["figures"]["trains"], found["cautions"][0]["kind"], found["cautions"][0]["subject"]) == (
        5,
        "tiny_train",
        "Local",
    )
    assert (
        "Cautions: 1 tiny train"
        in run("solve", files[0], "--start", files[1], "--change-cost", 1e9, "--iterations", 0).stdout
    )
    tables = railga.solve(RAILWAY, start=PLAN, change_cost=1e9, iterations=0).tables()
    assert (tables["summary"]["figure_trains"], tables["cautions"]["subject"][0]) == ([5], "Local")
    assert railga.sweep(RAILWAY, start=PLAN, change_cost=1e9, iterations=0).rows[0]["figure_trains"] == 5
    assert run("report", *files, "-o", tmp_path / "page.html").returncode == 0
    data = json.loads(
        re.search(r'type="application/json">(.*?)</script>', (tmp_path / "page.html").read_text("utf-8"))[1]
    )
    assert [place["id"] for place in data["picture"]["places"] if place["bottleneck"]] == ["HUB"]
    assert (["Train starts", "5"] in data["figures"], data["cautions"][0][:2]) == (True, ["train", "Local"])


def test_a_yard_s_sheets():
    tables = railga.solve(RAILWAY, start=PLAN, change_cost=1e9, iterations=0).tables()

    def rows(name, *columns):
        return [
            row[1:]
            for row in zip(*(tables[name][c] for c in ("yard", *columns)), strict=True)
            if row[0] == "HUB"
        ]

    assert rows("yard_blocks", "block_to", "cars", "carries", "trains")[0] == (
        "END",
        30,
        "Endmoor (30)",
        "East",
    )
    assert rows("yard_trains", "train", "arrives", "sets_off", "leaves", "cars_on")[2] == (
        "East",
        "11:00",
        "Millford to Hubberton (14), Portby to Hubberton (8)",
        "12:00",
        30,
    )
    assert rows("yard_connections", "from_train", "to_train", "cars", "wait_hours", "slack_minutes")[0] == (
        "Down",
        "East",
        20,
        8,
        120,
    )


@pytest.mark.parametrize(
    "problem", ["train-design", "blocking", "operating-plan", "timetable", "service-plan"]
)
def test_every_yard_train_and_shipment_has_a_page(problem, tmp_path):
    instance, plan = solved(problem, 1, True, 3000)
    railga.write_report(
        plan, tmp_path / "all.html", instance=instance, yards=["*"], trains=["*"], shipments=["*"]
    )
    traffic = next(
        rows for name in ("shipments", "trips", "blocks") if (rows := getattr(instance, name, None))
    )
    pages = len(instance.yards) + len(getattr(plan, "trains", ())) + len(traffic)
    assert (tmp_path / "all.html").read_text("utf-8").count("<article>") == pages


def test_names_stay_text_on_printed_pages(tmp_path):
    odd = changed(RAILWAY, "yards", "HUB", name="<script>alert(1)</script>")
    railga.write_report(
        PLAN,
        tmp_path / "yard.html",
        instance=odd,
        title="<script>",
        yards=["HUB"],
        trains="East",
        shipments=["fuel"],
    )
    railga.write_report(railga.compare(RAILWAY, PLAN, PLAN, after_instance=odd), tmp_path / "both.html")
    for text in (path.read_text("utf-8") for path in tmp_path.iterdir()):
        assert "<script" not in text and "&lt;script&gt;" in text
    with pytest.raises(
        railga.InputError, match="train: 'Eastt' is not a train of the plan; did you mean 'East'"
    ):
        railga.write_report(PLAN, tmp_path / "yard.html", instance=odd, trains=["Eastt"])


def test_two_scenarios_are_each_costed_on_their_own_instance(tmp_path):
    busier = changed(RAILWAY, "shipments", "new", origin="PRT", destination="END", cars=4).with_parameters(
        reversal_cost=50
    )
    railga.write(busier, tmp_path / "busier.json")
    done = run(
        "compare",
        FOLDER / "railway",
        FOLDER / "book",
        tmp_path / "busier.json",
        FOLDER / "book",
        "--json",
        "-o",
        tmp_path / "page.html",
    )
    found = json.loads(done.stdout)
    assert (found["warnings"], found["after"]["feasible"]) == ([], True)
    assert {term: cost for term, cost in found["difference"].items() if cost} == pytest.approx(
        {"total": 712, "car_distance": 4 * 200 * 0.75, "car_time": 4 * 620 / 60 * 1.5, "reversals": 50}
    )
    assert [(c["kind"], c["how"], c["id"]) for c in found["inputs"]] == [
        ("parameter", "changed", "reversal_cost"),
        ("shipment", "added", "new"),
    ]
    assert [(c["how"], c["id"], c["after"]) for c in found["changes"]] == [
        ("new", "new", "PRT > END"),
        ("resized", "PRT > END", "34 cars"),
    ]
    assert "costs 712.00" in (tmp_path / "page.html").read_text("utf-8")
    with pytest.raises(railga.InputError, match="compare two of one problem"):
        railga.compare(RAILWAY, PLAN, PLAN, after_instance=solved("blocking")[0])


def test_a_what_if_starts_from_the_base_plan(tmp_path):
    options = {
        "closed_humps": ["MIL"],
        "closed_links": [("OAK", "END")],
        "iterations": 300,
        "journal": tmp_path / "journal",
    }
    base = railga.solve(RAILWAY, iterations=300)
    assert all("MIL" not in routing.via[1:-1] for routing in base.plan.shipments)
    rows = railga.sweep(RAILWAY, change_cost=50, **options).rows
    closed = Scenario({}, 1, Closure("link", ("OAK", "END")), 0).instance(RAILWAY)
    what_if = railga.solve(closed, start=base.plan, change_cost=50, iterations=300)
    assert [row["total"] for row in rows] == pytest.approx(
        [each.objective.total for each in (base, what_if, base)]
    )
    assert (rows[2]["stop_reason"], "plan" in rows[0]) == ("unchanged", False)
    assert railga.sweep(RAILWAY, change_cost=50, **options).rows == rows


def test_a_closure_that_beats_the_open_network_says_what_that_means():
    rows = railga.sweep(RAILWAY, start=PLAN, change_cost=1e6, closed_humps=["HUB"], iterations=3000).rows
    is_cheaper = rows[1]["total"] < rows[0]["total"]
    assert (is_cheaper, "reason" in rows[0]) == (
        "could have made the same changes" in rows[1].get("reason", ""),
        False,
    )
    assert next(_with_doubts([rows[0] | {"closed": "hump", "total": 1}, rows[0]], 1))["reason"] == BEATS_OPEN


def test_a_change_too_small_to_show_is_left_empty():
    before, after = {"transit_hours": 41.04, "dwell_hours": 9.2}, {"transit_hours": 41.06, "dwell_hours": 8.9}
    assert [row[1:] for row in figure_rows(before, after)] == [("41.0", "41.1", ""), ("9.2", "8.9", "-0.3")]


def test_the_panels_call_yards_by_name():
    problem = problem_of(RAILWAY)
    items = problem.depict(problem.evaluate(RAILWAY, PLAN)).items
    firsts = {
        kind: next(item for item in items if item.kind == kind) for kind in ("train", "block", "shipment")
    }
    assert all("Portby to Endmoor" in item.facts[0] for item in firsts.values())


def test_trains_over_a_closed_link_keep_their_times_and_their_costs(tmp_path):
    closed = Scenario({}, 1, Closure("link", ("PRT", "MIL")), 0).instance(RAILWAY)
    verdict = railga.check(closed, railga.refit(closed, PLAN))
    assert {each.rule for each in verdict.violations} == {"max_trains"}
    assert verdict.objective == railga.check(RAILWAY, PLAN).objective
    for name, instance in (("open", RAILWAY), ("closed", closed)):
        railga.write(PLAN, tmp_path / name, instance=instance, layout="book")
    assert len({(tmp_path / name / "schedule.csv").read_text() for name in ("open", "closed")}) == 1
    assert railga.read_plan(FOLDER / "book", instance=closed).trains == PLAN.trains


def test_a_trains_chart_shows_its_fullest_day():
    problem, done = problem_of(RAILWAY), railga.edit(RAILWAY, PLAN, edits.SetDays("East", "Mo Tu We Th Fr"))
    daily, weekly = (
        next(
            item for item in problem.depict(problem.evaluate(RAILWAY, plan)).items if item.id == "East"
        ).profiles[0]
        for plan in (PLAN, done.plan)
    )
    # Monday's takes the cars of the weekend too.
    assert weekly.amounts[0] == pytest.approx(3 * daily.amounts[0])
