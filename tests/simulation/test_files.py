"""Releases and delays as planners keep them, the command, and what it writes."""

import csv
import json
import re
from datetime import date, datetime

import openpyxl
import pandas
import pytest

import railga
from tests.conftest import run
from tests.running.small import solved
from tests.service_plan import small as service
from tests.simulation.small import PLAN, line, recorded

EXPECTED = recorded(line(), [(8, 10), (9, 4)], [("1", 8, 90), ("2", 1, 5)])
RELEASES, DELAYS = "trip,day,cars\nAC,8,10\nAC,9,4\n", "train,day,minutes\n1,8,90\n2,1,5\n"


def from_text(folder, releases=RELEASES, delays=DELAYS, instance=None, plan=PLAN, **options):
    for name, text in (("releases", releases), ("delays", delays)):
        (folder / f"{name}.csv").write_text(text, "utf-8")
    paths = {name: folder / f"{name}.csv" for name in ("releases", "delays")}
    return railga.simulate(instance or line(), plan, **paths, **options)


@pytest.mark.parametrize(
    ("releases", "delays"),
    [
        (
            "Cars released in March\n\nTrip;Day;Cars\nAC;8;6\nAC;9;4,0\nAC;8;4\n",
            "Train\tDay\tDelay\n1\t8\t1:30\n2\t1\t5\n",
        ),
        (
            "trip,date,cars\nAC,2026-03-09,10\nAC,2026-03-10 06:00,4\n",
            "train,day,minutes\n1,9.3.2026,90\n2,2026/03/02,5\n",
        ),
        (RELEASES, "train,date,delay_minutes\n1,2026-03-09,90\n2,2026-03-02,5\n"),
        (
            '[{"trip": "AC", "day": 8, "cars": 10}, {"trip": "AC", "day": 9, "cars": 4}]',
            "train,day,hours\n1,8,1.5\n2,1,0.0833\n",
        ),
    ],
)
def test_the_usual_ways_to_write_them_mean_the_same(tmp_path, releases, delays):
    found = from_text(tmp_path, releases, delays)
    assert (found.hours, found.on_time, found.cars) == (EXPECTED.hours, EXPECTED.on_time, 14)


def test_day_one_is_the_monday_on_or_before_the_earliest_date(tmp_path):
    book = openpyxl.Workbook()
    book.active.title = "Releases"
    for row in (("trip", "day", "cars"), ("AC", date(2026, 3, 9), 10), ("AC", datetime(2026, 3, 10, 7), 4)):
        book.active.append(row)
    delays = book.create_sheet("Delays")
    for row in (("train", "day", "minutes"), (1, date(2026, 3, 9), 90), (2, date(2026, 3, 4), 5)):
        delays.append(row)
    book.save(path := tmp_path / "history.xlsx")
    found = railga.simulate(line(), PLAN, releases=path, delays=path)
    assert (found.first_day, found.hours) == (date(2026, 3, 2), EXPECTED.hours)
    assert found.tables()["waiting"]["date"][7] == "2026-03-09"
    frame = pandas.read_excel(path, sheet_name=None)
    assert (
        railga.simulate(line(), PLAN, releases=frame["Releases"], delays=frame["Delays"]).tables()
        == found.tables()
    )


@pytest.mark.parametrize(
    ("table", "text", "message"),
    [
        (
            "releases",
            "trip,day,cars\nAC,8,1\nAD,8,1",
            "row 3, column 'trip': 'AD' is not a trip of the instance",
        ),
        ("releases", "trip,day,cars\n,8,1", "row 2, column 'trip': a value is needed"),
        ("releases", "trip,day,cars\nAC,8,-1", "row 2, column 'cars': '-1' is less than 0"),
        ("releases", "trip,day,cars\nAC,8,1.5", "row 2, column 'cars': '1.5' is not a whole number"),
        (
            "releases",
            "trip,day,cars\nAC,0,1",
            "row 2, column 'day': '0' is outside the run, whose days are 1 to 42; the first",
        ),
        (
            "releases",
            "trip,day,cars\nAC,50,1",
            "'50' is outside the run, whose days are 1 to 42; remove the row, or simulate 50 days",
        ),
        (
            "releases",
            "trip,day,cars\nAC,2026-03-04,1\nAC,2026-05-01,1",
            "row 3, .* whose days are 2026-03-02 to 2026-04-12",
        ),
        (
            "releases",
            "trip,day,cars\nAC,03/04/2026,1",
            "differs from country to country; write it as 2026-03-31",
        ),
        ("releases", "trip,day,cars\nAC,2026-02-30,1", "is no date of the calendar"),
        (
            "releases",
            "trip,day,cars\nAC,8,1\nAC,2026-03-04,1",
            "row 3, .* is a date, but the column begins with numbers",
        ),
        ("releases", "shipment,day,cars\nAC,8,1", "row 1: the column 'trip' is missing"),
        ("releases", "trip,day,cars\nAC,8,90000000\nAC,9,90000000", "has 180,000,000 cars, and the limit is"),
        ("releases", "", "is empty"),
        ("delays", "train,day,minutes\n3,8,1", "row 2, column 'train': '3' is not a train of the plan"),
        ("delays", "train,day,minutes\n1,8,-5", "row 2, column 'minutes': '-5' is less than 0"),
        (
            "delays",
            "train,day,minutes\n1,8,5\n1,8,6",
            "row 3, column 'day': '8' of train 1 is already in row 2",
        ),
        ("delays", "train,day,minutes\n1,43,5", "row 2, column 'day': '43' is outside the run"),
        ("delays", "train,day,minutes (seconds)\n1,8,5", "is in seconds, but minutes are wanted"),
        ("delays", "train,minutes\n1,5", "the column 'day' is missing"),
    ],
)
def test_a_fault_names_its_file_row_and_column(tmp_path, table, text, message):
    with pytest.raises(railga.InputError, match=message) as error:
        from_text(tmp_path, **{table: text})
    assert "limit" in message or all(fault.source.endswith(f"{table}.csv") for fault in error.value.faults)


def test_the_faults_of_both_tables_come_at_once(tmp_path):
    with pytest.raises(railga.InputError) as error:
        from_text(tmp_path, "trip,day,cars\nX,8,-1\nAC,99,1", "train,day,minutes\nY,8,1")
    assert len(error.value.faults) == 4


def test_rows_that_can_have_no_effect_are_named(tmp_path):
    with pytest.warns(railga.InputWarning, match="row 2: the train does not leave on that day"):
        from_text(
            tmp_path,
            delays="train,day,minutes\n2,7,30\n2,6,0",
            instance=line(train={"days": "Mo-Fr"}, max_locomotives=0),
            plan=railga.solve(line(train={"days": "Mo-Fr"}), iterations=0).plan,
        )
    instance = service.line(service.SHIPMENTS | {"CA": {"cars": 1}}, unserved_car_cost=100)
    with pytest.warns(railga.InputWarning, match="does not carry shipments CA, so their cars are unserved"):
        found = from_text(
            tmp_path, "shipment,day,cars\nCA,8,3\nCA,1,9\nAC,8,2", instance=instance, plan=service.PLAN
        )
    assert (found.cars, found.unserved) == (2, 3)


@pytest.fixture
def files(tmp_path):
    instance, plan = solved("service-plan")
    railga.write(instance, tmp_path / "railway")
    railga.write(plan, tmp_path / "plan.json")
    return tmp_path / "railway", tmp_path / "plan.json"


def test_the_command_prints_what_the_function_gives(files):
    done = run(
        "simulate", *files, "--json", "--runs", 3, "--seed", 2, "--days", 30, "--set", "delay_minutes=10"
    )
    instance, plan = solved("service-plan")
    found = railga.simulate(instance.with_parameters(delay_minutes=10), plan, runs=3, seed=2, days=30)
    assert (done.returncode, json.loads(done.stdout)) == (0, found.as_dict())
    text = run("simulate", *files).stdout
    assert (
        "On time: " in text
        and "a missed connection" in text
        and "45 minutes on average, which is assumed" in text
    )


def test_every_form_holds_the_same_sheets(files, tmp_path):
    for name in ("out", "out", "out.xlsx", "out.json"):
        assert run("simulate", *files, "-o", tmp_path / name).returncode == 0
    with (tmp_path / "out" / "trains.csv").open(encoding="utf-8-sig") as file:
        late = [float(row["late_cars"]) for row in csv.DictReader(file)]
    document = json.loads((tmp_path / "out.json").read_text())
    assert late == list(pandas.read_excel(tmp_path / "out.xlsx", "trains")["late_cars"])
    assert late == [row["late_cars"] for row in document["tables"]["trains"]]
    assert sum(late) == pytest.approx(sum(document["causes"].values()), abs=0.1)
    for row in document["tables"]["connections"]:
        assert row["late_cars_low"] <= row["late_cars"] <= row["late_cars_high"]


def test_no_output_replaces_an_input_or_a_plan(files, tmp_path):
    instance, plan = solved("service-plan")
    railga.write(plan, tmp_path / "sheets", instance=instance)
    (history := tmp_path / "delays.json").write_text("[]")
    for target in (files[1], files[0], tmp_path / "sheets", history):
        done = run("simulate", *files, "--delays", history, "-o", target)
        assert done.returncode == 2 and re.search(
            "also an input|no simulation's|name of a table", done.stderr
        )
    run("simulate", *files, "-o", tmp_path / "out")
    with pytest.raises(railga.InputError, match="will not be overwritten"):
        railga.write(plan, tmp_path / "out", instance=instance)


@pytest.mark.parametrize("problem", ["train-design", "operating-plan"])
def test_a_derived_timetable_keeps_its_blocks_limits_and_sizes(problem):
    instance, plan = solved(problem)
    with pytest.warns(railga.InputWarning):
        derived = railga.derive("timetable", instance, plan)
    assert all(leg.block for leg in derived.legs)
    assert [(k.max_length, k.max_weight) for k in derived.links] == [
        (k.max_length, k.max_weight) for k in instance.links
    ]
    weights = {
        trip.id: trip.cars * (trip.car_weight or derived.parameters.car_weight) for trip in derived.trips
    }
    first = getattr(instance, "blocks", None) and next(b for b in instance.blocks if b.id in weights)
    assert not first or weights[first.id] == pytest.approx(first.weight)
    found = railga.simulate(derived, railga.solve(derived, iterations=0).plan, runs=4)
    assert not found.warnings and found.causes["full_train"] + found.causes["few_locomotives"] > 0


def test_a_stored_timetable_may_use_the_new_names_for_its_own_ends():
    links = [
        {"from": a, "to": b, "distance": 100, "minutes": 120, "max_length": length, "max_weight": "heavy"}
        for a, b, length in (("A", "B", 500), ("B", "A", 600), ("B", "C", 500))
    ]
    with pytest.warns(railga.InputWarning) as said:
        instance = railga.timetable.Instance(**line().tables() | {"links": links}, parameters={})
    assert sum("is taken for your own" in str(each.message) for each in said) == 2
    assert (instance.links[0].max_length, dict(instance.links[0].extra)) == (
        None,
        {"max_length": "500 / 600", "max_weight": "heavy"},
    )


@pytest.mark.parametrize(
    ("releases", "delays", "message"),
    [
        (RELEASES, "train,day,minutes", "releases.csv ends with day 9, but cars count up to day 28"),
        (
            RELEASES,
            "train,day,minutes\n1,2026-03-11,90",
            "has numbers for days, .* so its day 1 is taken for 2026-03-09",
        ),
    ],
)
def test_a_history_that_may_not_be_what_was_meant_has_a_warning(tmp_path, releases, delays, message):
    with pytest.warns(railga.InputWarning, match=message):
        assert any(re.search(message, text) for text in from_text(tmp_path, releases, delays).warnings)


def test_each_row_may_name_a_trip_or_a_shipment():
    releases = [{"trip": "AC", "day": 8, "cars": 2}, {"shipment": "BC", "day": 8, "cars": 3}]
    assert railga.simulate(service.line(), service.PLAN, releases=releases, days=22).cars == 5


def test_a_second_file_of_delays_does_not_replace_the_first(files):
    done = run("simulate", *files, "--delays", "march.csv", "--delays", "april.csv")
    assert done.returncode == 2 and "--delays: is given more than once" in done.stderr
