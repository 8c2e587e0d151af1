"""Times as people write them, and the faults of a timetable instance, each with its place."""

from datetime import date, datetime, time, timedelta

import pytest
import xlsxwriter

import railga
from railga.timetable import Leg, Link, Train, Trip
from tests.conftest import run
from tests.timetable.small import line, shuttles


def earliest(cell):
    return shuttles((cell, None), period=10080).trains[0].earliest


@pytest.mark.parametrize(
    ("cell", "minutes"),
    [
        *(
            (cell, 390)
            for cell in (
                390,
                "390",
                "0630",
                390.0,
                "06:30",
                "6:30:00",
                "6:30 AM",
                " Day 1 06:30 ",
                time(6, 30),
            )
        ),
        *((cell, 1830) for cell in ("day 2 06:30", "30:30", timedelta(hours=30.5))),
        ("12:05 am", 5),
        ("12:05 PM", 725),
        ("24:00", 1440),
        (date(1900, 1, 1), 1440),
        (datetime(1900, 1, 1, 2), 1560),
        ("0", 0),
    ],
)
def test_a_time_in_each_form(cell, minutes):
    assert earliest(cell) == minutes


@pytest.mark.parametrize(
    ("cell", "said"),
    [
        ("6.00", "write 6 or 6:00"),
        ("6.30", "neither whole minutes nor a time"),
        (0.27, "neither whole minutes nor a time"),
        ("6:75", "neither whole minutes nor a time"),
        (True, "neither whole minutes nor a time"),
        ("6:30:20", "has seconds"),
        (time(6, 30, 20), "has seconds"),
        ("day 0 06:30", "days count from 1"),
        ("18:30 pm", "is not a time"),
        (date(2024, 3, 1), "is a date"),
        ("day 8 00:01", "beyond the period"),
        (-5, "less than 0"),
    ],
)
def test_a_doubtful_time_is_refused(cell, said):
    with pytest.raises(railga.InputError, match=f"trains, row 1, column 'earliest': .*{said}"):
        earliest(cell)


def test_a_spreadsheet_s_time_cells(tmp_path):
    railga.write(shuttles((0, 0), period=10080), folder := tmp_path / "instance")
    (folder / "trains.csv").unlink()
    with xlsxwriter.Workbook(folder / "trains.xlsx") as book:
        sheet = book.add_worksheet()
        sheet.write_row(0, 0, ["id", "path", "earliest", "latest"])
        sheet.write_row(1, 0, ["T", "A > B"])
        sheet.write_number(1, 2, 410 / 1440, book.add_format({"num_format": "hh:mm"}))
        sheet.write_number(1, 3, 1850 / 1440, book.add_format({"num_format": "[h]:mm"}))
    (train,) = railga.read(folder).trains
    assert (train.earliest, train.latest) == (410, 1850)


def test_a_recipe_reads_times(tmp_path):
    (tmp_path / "links.csv").write_text("from,to,distance\nA,B,60\n")
    (tmp_path / "trains.csv").write_text("Number,Route,Dep\n7,A > B,06:30\n")
    (tmp_path / "recipe.toml").write_text(
        'problem = "timetable"\n[parameters]\nspeed = 60\n[links]\nfile = "links.csv"\n[trains]\nfile = "trains.csv"\n'
        'columns = { id = "Number", path = "Route", earliest = "Dep", latest = "Dep" }\n'
    )
    assert railga.import_recipe(tmp_path / "recipe.toml").instance.trains == (
        Train("7", ("A", "B"), earliest=390, latest=390),
    )


def one_trip(*legs):
    return {"trips": [Trip("t", 1)], "legs": [Leg("t", *leg) for leg in legs]}


def one_train(*values):
    return {"trains": [Train("T", *values)], "trips": None, "legs": None}


@pytest.mark.parametrize(
    ("tables", "said"),
    [
        (
            one_trip(("up", 0, 2), ("local", 0, 1)),
            "legs, row 2, column 'board': .*'B' on train local.*has come to 'C'",
        ),
        (one_trip(("up", 0, 3)), "legs, row 1, column 'alight': .*not a stop of train up.*its last is 2"),
        (one_trip(("up", 1, 1)), "legs, row 1, column 'alight': .*not after stop 1"),
        (one_trip(("Up", 0, 1)), "legs, row 1, column 'train': .*did you mean 'up'"),
        (one_trip(), "trips, row 1, column 'id': 't' has no legs"),
        (one_trip(("up", 0, 1)) | {"trips": None}, "legs, row 1, column 'trip': .*no table trips"),
        (
            one_train(("A", "B", "C"), (5,)),
            "trains, row 1, column 'link_minutes': .*1 entry, but the path needs 2",
        ),
        (one_train(("A", "B"), None, (5,)), "trains, row 1, column 'dwell': .*1 entry, but the path needs 0"),
        (one_train(("A", "C")), "trains, row 1, column 'path': .*no link joins"),
        (
            one_train(("A", "B"), None, None, 1, None, 1830),
            "trains, row 1, column 'earliest': .*write day 1 06:30",
        ),
        (
            one_train(("A", "B")) | {"links": [Link("A", "B", 1e12)]},
            "links, row 1, column 'distance': .*same unit",
        ),
    ],
)
def test_a_fault_has_its_place(tables, said):
    with pytest.raises(railga.InputError, match=said) as caught:
        line(tables)
    assert len(caught.value.faults) == 1


def test_a_link_needs_a_running_time_only_for_a_train_without_its_own():
    with pytest.raises(railga.InputError, match=r"links, row 1, .*train T no running time.*parameter speed"):
        line(one_train(("A", "B")), speed=None)
    assert line(one_train(("A", "B"), (5,)), speed=None).trains[0].link_minutes == (5,)


def test_a_draft_finds_the_trains_and_their_trips(tmp_path):
    railga.write(line(), tmp_path / "own")
    files = [tmp_path / "own" / f"{name}.csv" for name in ("yards", "links", "trains", "trips", "legs")]
    assert (
        run("import", "--draft", "--problem", "timetable", *files, "-o", tmp_path / "recipe.toml").returncode
        == 0
    )
    found = railga.import_recipe(tmp_path / "recipe.toml", parameters={"speed": 60}).instance
    assert found.tables() == line().tables() | {
        "trips": tuple(sorted(line().trips, key=lambda trip: trip.id))
    }
