"""Days, track, closures and crews as planners type them, and as railga writes them."""

import json
from itertools import combinations

import pytest
from python_calamine import CalamineWorkbook

import railga
from railga.tables.cells.weekdays import days_text, to_days

pytestmark = pytest.mark.filterwarnings("error::railga.InputWarning")
TRAIN = "id,path\nT,A > B > C\n"


@pytest.mark.parametrize(
    ("spellings", "days"),
    [
        ("Mo-Fr|mon - fri|M-F|Monday to Friday|1-5|12345|1111100|MTWTF--|MTWRF|weekdays|ex Sa Su", "12345"),
        ("Mon Wed Fri|135|1010100|M-W-F--|MWF|Mo, We, Fr|1 > 3 > 5|Fr/Mo/We|1.3.5..", "135"),
        ("daily|Daily|Mo-Su|1111111|1234567|MTWTFSS", "1234567"),
        ("Fr-Mo|Mo Fr-Su|1000111|daily except Tu-Th", "1567"),
        ("TuTh|Tues. Thurs.|-T-T---|0101000|TR", "24"),
    ],
)
def test_days_as_people_type_them(spellings, days):
    assert {to_days(text) for text in spellings.split("|")} == {tuple(map(int, days))}


def test_all_days_read_back_as_they_are_written():
    sets = [days for size in range(1, 8) for days in combinations(range(1, 8), size)]
    assert [to_days(days_text(days)) for days in sets] == sets
    assert [days_text(to_days(text)) for text in ("12345", "135", "12467")] == [
        "Mo-Fr",
        "Mo We Fr",
        "Mo Tu Th Sa Su",
    ]


@pytest.mark.parametrize(
    ("cell", "said"),
    [
        ("T", "has T, which could be Tuesday or Thursday; write Tu or Th"),
        ("M T F", "has T, which could be Tuesday or Thursday"),
        ("F S", "has S, which could be Saturday or Sunday; write Sa or Su"),
        ("11110", "leading zeros"),
        ("SO", "could be Saturdays only"),
        ("0000000", "names no day"),
        ("about 3", "does not name weekdays"),
    ],
)
def test_a_column_that_cannot_be_days_stays_the_user_s_own_and_says_why(read, cell, said):
    with pytest.warns(railga.InputWarning, match=f"row 3.*{said}.*'Days' is taken for your own"):
        trains = read(f"id,path,Days\nT1,A > B,Mo\nT2,A > B,{cell}\n").trains
    assert [(train.days, dict(train.extra)) for train in trains] == [
        (None, {"Days": "Mo"}),
        (None, {"Days": cell}),
    ]


def test_days_in_another_period_stay_the_user_s_own(read):
    with pytest.warns(railga.InputWarning, match="the period is 10080"):
        assert read("id,path,days\nT,A > B,Mo-Fr\n", period=10080).trains[0].days is None


def test_days_that_might_be_a_count_are_warned_of(read, tmp_path):
    with pytest.warns(railga.InputWarning, match="2 in days was read as Tu"):
        instance = read("id,path,days\nT,A > B,2\n")
    assert type(instance.trains[0].days[0]) is int
    assert read("id,path,days\nT,A > B,2\nU,A > B,135\n").trains[0] == instance.trains[0]


@pytest.mark.parametrize("ending", [".json", ".xlsx", ""])
def test_every_rule_and_a_weekly_plan_are_written_and_read_back(tmp_path, ending):
    instance = railga.generate("timetable", yards=10, trains=14, trips=20, seed=3, rules=True)
    result = railga.solve(instance, iterations=300)
    assert instance.closures and any(timing.meets for timing in result.plan.trains)
    railga.write(instance, path := tmp_path / f"instance{ending}")
    railga.write(result, plan := tmp_path / f"plan{ending}")
    assert (railga.read(path), railga.read_plan(plan, instance=instance)) == (instance, result.plan)
    if ending == ".json":
        assert [1, 3, 5] in [train.get("days") for train in json.loads(path.read_text())["trains"]]
    if ending == ".xlsx":
        assert any(
            "Mo-Fr" in row for row in CalamineWorkbook.from_path(path).get_sheet_by_name("trips").to_python()
        )


def test_a_link_listed_each_way_has_its_times_and_sidings_from_either_end(read):
    header = "from,to,distance,minutes,tracks,sidings\nB,C,50,60,,\nA,B,100,120,1,10 > 60\n"
    link = read(TRAIN, links=f"{header}B,A,100,90,1,40 > 90\n").links[1]
    assert (link.origin, link.minutes, link.minutes_back, link.sidings) == ("A", 120, 90, (10, 60))
    with pytest.warns(railga.InputWarning, match="does not agree with the same link in row 3"):
        read(TRAIN, links=f"{header}B,A,100,90,1,10 > 60\n")


@pytest.mark.parametrize(
    ("tables", "said"),
    [
        ({"links": "from,to,distance,minutes,sidings\nA,B,9,9,5 > 3\nB,C,9,9,\n"}, "does not rise"),
        ({"links": "from,to,distance,minutes,sidings\nA,B,9,9,9\nB,C,9,9,\n"}, "below the distance of 9"),
        ({"links": "from,to,distance,minutes,tracks\nA,B,9,9,CTC\nB,C,9,9,1\n"}, "'CTC'"),
        ({"trains": "id,path,crew_changes\nT,A > B > C,2\n"}, "is not among the stops between"),
    ],
)
def test_other_columns_that_cannot_be_meant_so_stay_the_user_s_own(read, tables, said):
    with pytest.warns(railga.InputWarning, match=f"row 2.*{said}.*has no effect"):
        instance = read(**{"trains": TRAIN} | tables)
    assert not any(k.sidings or k.tracks for k in instance.links) and not instance.trains[0].crew_changes


@pytest.mark.parametrize(
    ("row", "said"),
    [
        ("A,C,01:00,02:00", "is not joined to 'A' by a link"),
        ("A,X,01:00,02:00", "'X'"),
        ("A,B,01:00,01:00", "is the same time as the start"),
        ("A,B,06:00,31:00", "is over a day after the start"),
        ("A,B,Sat 22:00,Sun 04:00", "a closure holds on every day"),
        ("A,B,Mon 01:00,02:00", "a closure holds on every day"),
    ],
)
def test_a_closure_that_cannot_be_is_refused(read, row, said):
    with pytest.raises(railga.InputError, match=f"closures.csv, row 2.*{said}"):
        read(TRAIN, closures=f"from,to,start,end\n{row}\n")


@pytest.mark.parametrize("ending", [".json", ".xlsx", ""])
def test_a_column_that_stays_the_user_s_own_is_written_and_read_back(read, tmp_path, ending):
    links = "from,to,distance,minutes,Tracks\nA,B,9,9,CTC\nB,C,9,9,1\n"
    with pytest.warns(railga.InputWarning, match="taken for your own"):
        instance = read("id,path,days\nT,A > B,about 3\nU,A > B,Mo\n", links=links)
        railga.write(instance, path := tmp_path / f"copy{ending}")
        assert railga.read(path) == instance
        assert instance.with_parameters(max_hold=5).trains == instance.trains


def test_times_past_midnight_move_the_days(read):
    trains = "id,path,earliest,latest,days\nT,A > B,25:10,25:30,Mo Su\nU,A > B,23:00,24:00,Mo\n"
    instance = read(
        trains, trips="id,cars,ready,days\nt,1,26:00,Fr\n", legs="trip,train,board,alight\nt,T,0,1\n"
    )
    assert [(t.earliest, t.latest, t.days) for t in instance.trains] == [(70, 90, (1, 2)), (1380, 1439, (1,))]
    assert (instance.trips[0].ready, instance.trips[0].days) == (120, (6,))


@pytest.mark.parametrize(
    ("trains", "said"),
    [
        ("id,path,earliest,latest,days\nT,A > B,23:00,01:00,Mo\n", "Mo 00:00 is early on that day"),
        ("id,path,days\nT,A > B,1111100\nU,A > B,1\n", "read as Mo; write it so, or Su for 0000001"),
    ],
)
def test_days_that_may_be_meant_otherwise_are_warned_of(read, trains, said):
    with pytest.warns(railga.InputWarning, match=said):
        read(trains)


def test_a_comma_between_sidings_is_no_decimal_mark(read):
    with pytest.warns(railga.InputWarning, match="'10,20'.*has no effect"):
        assert (
            not read(TRAIN, links='from,to,distance,minutes,sidings\nA,B,30.5,9,"10,20"\nB,C,9,9,\n')
            .links[0]
            .sidings
        )
