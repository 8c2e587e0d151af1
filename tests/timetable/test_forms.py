"""Times, trains and legs as planners type them, and as workbooks show them."""

import re
import warnings
from datetime import datetime, time, timedelta

import openpyxl
import pytest
import xlsxwriter
import xlwt
from python_calamine import CalamineWorkbook

import railga
from railga.timetable import Instance, Leg, Plan, Timing, Turn
from tests.tables.books import ENDINGS, rewrite, save_book
from tests.timetable.small import line

pytestmark = pytest.mark.filterwarnings("error::railga.InputWarning")


def column(header, *cells):
    return f"id,path,{header}\n" + "".join(f"T{n},A > B > C,{cell}\n" for n, cell in enumerate(cells))


@pytest.mark.parametrize(
    ("header", "cells", "period", "minutes"),
    [
        ("earliest", ("0630", "1400", "830", "5", "22:15"), 1440, [390, 840, 510, 5, 1335]),
        ("earliest (hhmm)", ("630", "1400.0"), 1440, [390, 840]),
        ("Earliest_HHMM", ("630", "2510"), 1440, [390, 70]),
        ("earliest (minutes)", ("630", "1400"), 1440, [630, 1400]),
        ("earliest", ("390", "1400"), 1440, [390, 1400]),
        ("earliest", ("720", "840", "0"), 1440, [720, 840, 0]),
        ("earliest", ("25:10", "24:00", "30:00:00"), 1440, [70, 1440, 360]),
        ("earliest", ("25:10", "Mon 22:00", "tues. 0600", "Su 25:10"), 10080, [1510, 1320, 1800, 70]),
    ],
)
def test_a_column_of_times(read, header, cells, period, minutes):
    found = [train.earliest for train in read(column(header, *cells), period).trains]
    assert found == minutes and {type(each) for each in found} == {int}


@pytest.mark.parametrize(
    ("header", "cells", "said"),
    [
        ("earliest", ("0630", "390"), "row 3, column 'earliest': '390' is not hhmm.*has 0630"),
        ("earliest", ("2370",), r"beyond the period.*\(hhmm\)"),
        ("earliest", ("Tue 06:00",), "10080 for a week"),
        ("earliest", ("T 06:00",), "neither whole minutes nor a time"),
        ("dwell", ("1:75",), "not a length of time"),
        ("dwell", ("0:01:30",), "has seconds"),
        ("dwell (mm:ss)", ("1:30",), "minutes and seconds"),
    ],
)
def test_what_cannot_be_a_time_is_refused(read, header, cells, said):
    with pytest.raises(railga.InputError, match=said):
        read(column(header, *cells))


@pytest.mark.parametrize(
    ("header", "cells", "name", "value"),
    [
        ("earliest", ("1400", "1030"), "earliest", 1400),
        ("earliest,latest", ("0630,1020",), "latest", 1020),
        ("dwell", ("0130",), "dwell", (130,)),
    ],
)
def test_minutes_that_look_like_clock_times_stay_minutes(read, header, cells, name, value):
    with pytest.warns(railga.InputWarning, match=r"trains.csv: .*look like clock times.*\(hhmm\)"):
        instance = read(column(header, *cells))
    assert getattr(instance.trains[0], name) == value
    assert instance.with_parameters(headway=1).trains == instance.trains


def test_windows(read):
    trains = read(column("earliest,latest", "23:30,25:10", "22:00,02:00", "06:00,30:00")).trains
    assert [(t.earliest, t.latest) for t in trains] == [(1410, 70), (1320, 120), (360, 359)]
    with pytest.warns(railga.InputWarning, match="row 3: earliest is 14:00 and latest is 10:00.*swapped"):
        read(column("earliest,latest", "22:00,02:00", "14:00,10:00"))


def test_lengths_of_time(read):
    instance = read(
        column("link_minutes,dwell (hhmm)", "2:40 > 45,130"),
        "24:00",
        trips="id,cars,max_minutes,max_hours\na,1,48:00,\nb,1,,1.5\nc,1,120,2:00\n",
        legs="trip,train,board,alight\na,T0,0,1\nb,T0,0,1\nc,T0,0,1\n",
    )
    assert (instance.trains[0].link_minutes, instance.trains[0].dwell) == ((160, 45), (90,))
    assert [trip.max_minutes for trip in instance.trips] == [2880, 90, 120]


@pytest.mark.parametrize(("cells", "minutes"), [("60,2", 60), (",two days", None)])
def test_hours_that_cannot_be_meant_so_stay_the_user_s_own(read, cells, minutes):
    trips, legs = f"id,cars,max_minutes,max_hours\na,1,{cells}\n", "trip,train,board,alight\na,T0,0,1\n"
    with pytest.warns(railga.InputWarning) as said:
        (trip,) = read(column("dwell", ""), trips=trips, legs=legs).trips
    assert "row 2" in str(said[0].message) and (trip.max_minutes, trip.extra[0][0]) == (minutes, "max_hours")


def formatted(path, code, *values, **options):
    rows = [["id", "path", "earliest"], *([f"T{n}", "A > B", value] for n, value in enumerate(values))]
    cells = [(r, c, cell) for r, row in enumerate(rows) for c, cell in enumerate(row)]
    if path.suffix == ".xlsx":
        with xlsxwriter.Workbook(path, options) as book:
            sheet, style = book.add_worksheet(), book.add_format({"num_format": code})
            for cell in cells:
                sheet.write(*cell, style)
    else:
        sheet = (book := xlwt.Workbook()).add_sheet("trains")
        for cell in cells:
            sheet.write(*cell, xlwt.easyxf(num_format_str=code))
        book.save(path)


@pytest.mark.parametrize("ending", [".xlsx", ".xls"])
@pytest.mark.parametrize("code", ["00\\:00", '#0":"00;@', "0000"])
def test_a_number_means_what_its_format_shows(read, tmp_path, ending, code):
    formatted(tmp_path / f"trains{ending}", code, 630, 1400)
    assert [train.earliest for train in read(None).trains] == [390, 840]


def test_the_cells_of_ods(read, tmp_path):
    path = save_book(tmp_path / "trains.ods", {"trains": column("earliest,dwell", "630,7", "8,")})
    rewrite(path, '"630.0">', '"630.0"><text:p>06:30</text:p>')
    rewrite(path, '"float" office:value="7.0"', '"time" office:time-value="PT02H40M00S"')
    rewrite(path, '"float" office:value="8.0"', '"time" office:time-value="PT30H00M00S"')
    assert [(t.earliest, t.dwell) for t in read(None, 10080).trains] == [(390, (160,)), (1800, None)]


def test_a_workbook_that_counts_from_1904(read, tmp_path):
    formatted(tmp_path / "trains.xlsx", "h:mm", 0.25, 1.25, date_1904=True)
    assert [train.earliest for train in read(None, 10080).trains] == [360, 1800]


@pytest.mark.parametrize("ending", ENDINGS)
def test_workbooks_show_times_and_read_back(read, tmp_path, ending):
    instance = read(column("link_minutes,dwell,earliest,latest", "160 > 5,60,390,1830"), 10080)
    railga.write(instance, path := tmp_path / f"book{ending}")
    book = CalamineWorkbook.from_path(path)
    assert book.get_sheet_by_name("trains").to_python()[1][2:8] == [
        "2:40 > 0:05",
        "1:00",
        0,
        "",
        "06:30",
        "day 2 06:30",
    ]
    assert ["period", "168:00"] in book.get_sheet_by_name("parameters").to_python()
    assert railga.read(path) == instance
    railga.write(instance, tmp_path / "tables")
    assert "160 > 5,60,0,,390,1830" in (tmp_path / "tables" / "trains.csv").read_text()


def test_a_plan_s_workbook_shows_times_and_reads_back(read, tmp_path):
    instance, plan = read(column("dwell", 60)), Plan((Timing("T0", 390, (160,)),))
    railga.write(plan, path := tmp_path / "plan.xlsx", instance=instance)
    assert [cell.value for cell in openpyxl.load_workbook(path)["departures"][2][:3]] == [
        "T0",
        "06:30",
        "2:40",
    ]
    assert railga.read_plan(path, instance=instance) == plan


@pytest.mark.parametrize("turns", [None, ""])
def test_a_lock_needs_no_turns(read, tmp_path, turns):
    instance = read(column("locomotives", 1, 1))
    (folder := tmp_path / "lock").mkdir()
    (folder / "departures.csv").write_text("train,departure\nT0,0630\nT1,2510\n")
    if turns is not None:
        (folder / "turns.csv").write_text(turns)
    lock = railga.read_plan(folder, instance=instance)
    with warnings.catch_warnings(action="ignore"):
        assert railga.solve(instance, lock=lock, iterations=0).plan.trains == (
            Timing("T0", 390),
            Timing("T1", 70),
        )


def test_huge_numbers_in_a_lock_are_refused(read, tmp_path):
    instance = read(column("dwell", 5))
    huge = Plan((Timing("T0", 0),), (Turn("T0", "T0", 5 * 10**9),))
    railga.write(huge, tmp_path / "lock.json")
    with pytest.raises(
        railga.InputError, match=r"lock.json, turns, row 1, column 'locomotives': .*more than"
    ):
        railga.read_plan(tmp_path / "lock.json")
    for lock in (huge, Plan((Timing("T0", 10**14),))):
        with pytest.raises(railga.InputError, match="lock: train T0"):
            railga.solve(instance, lock=lock, iterations=0)


THERE_AND_BACK = "id,path\nT,A > B > C > B > A\nU,A > B > A > B\n"
YARDS = "id,name\nA,Ash\nB,Birch\nC,Cedar\n"


@pytest.mark.parametrize(
    ("headers", "cells", "stops"),
    [
        ("board,alight", "A,B", (0, 1)),
        ("board,alight", "Birch,Ash", (3, 4)),
        ("board,alight", "1,C", (1, 2)),
        ("board,alight", "1E+00,2.0", (1, 2)),
        ("From,To", "C,A", (2, 4)),
    ],
)
def test_legs_may_name_yards(read, headers, cells, stops):
    legs = f"trip,train,{headers}\nt,T,{cells}\n"
    assert read(THERE_AND_BACK, yards=YARDS, trips="id,cars\nt,1\n", legs=legs).legs == (
        Leg("t", "T", *stops),
    )


def test_numbers_are_yards_only_where_they_cannot_be_stops(read):
    links, legs = "from,to,distance,minutes\n1,2,1,1\n2,262,1,1\n", "trip,train,board,alight\nt,T,2,262\n"
    instance = read("id,path\nT,1 > 2 > 262\n", links=links, trips="id,cars\nt,1\n", legs=legs)
    assert instance.legs == (Leg("t", "T", 1, 2),)


@pytest.mark.parametrize(
    ("cells", "said"),
    [
        ("T,A,c", "column 'to': 'c' is not a yard of train T; did you mean 'C'"),
        ("T,C,C", "column 'to': 'C' does not come after C"),
        ("U,A,B", "column 'to': 'B' .*more than once.*numbers"),
        ("T,,B", "column 'from': a value is needed"),
        ("V,A,B", "column 'train'"),
    ],
)
def test_a_leg_that_cannot_be_placed(read, cells, said):
    with pytest.raises(railga.InputError, match=f"legs.csv, row 2, {said}") as caught:
        read(THERE_AND_BACK, trips="id,cars\nt,1\n", legs=f"trip,train,from,to\nt,{cells}\n")
    assert len(caught.value.faults) == 1


def test_trains_by_their_ends(read):
    trains = read("id,origin,dest,link_minutes\n1,A,C,2:40\n2,B,A,140\n3,C,A,\n").trains
    assert [(t.path, t.link_minutes) for t in trains] == [
        (("A", "B", "C"), (107, 53)),
        (("B", "A"), (140,)),
        (("C", "B", "A"), None),
    ]
    trains = read("id,from,to,departure,arrival\n1,A,B,2230,0110\n2,B,A,04:00,30:20\n3,A,B,0600,\n").trains
    assert [(t.earliest, t.latest, t.link_minutes) for t in trains] == [
        (1350, 1350, (160,)),
        (240, 240, (1580,)),
        (360, 360, None),
    ]
    with pytest.raises(railga.InputError, match="row 2, column 'from': 'A > X' is no way over the links"):
        read("id,from,to\n1,A,X\n")


@pytest.mark.parametrize("cell", [time(2, 40), timedelta(minutes=160), "PT02H40M00S"])
def test_a_time_cell_is_a_length_of_time(cell):
    assert line(headway=cell).parameters.headway == 160


def test_a_date_is_no_length_of_time():
    with pytest.raises(railga.InputError, match=re.escape("2024-03-01 for headway is not a length of time")):
        Instance(links=[], trains=[], parameters={"headway": datetime(2024, 3, 1)})


@pytest.mark.parametrize(
    ("headers", "cells", "minutes"),
    [
        ("departure,arrival", "Sat 22:00,Mon 06:00", 32 * 60),
        ("departure,arrival", "Wed 22:00,06:00", 8 * 60),
        ("departure,arrival,dwell", "08:00,12:00,0:30", 210),
        ("departure,arrival,earliest,latest", "08:00,12:00,07:00,09:00", 240),
        ("departure,arrival", "Wed 22:00,Wed 06:00", "is not after the departure"),
        ("departure,arrival", "day 2 22:00,day 1 06:00", "is not after the departure"),
        ("arrival,earliest,latest", "12:00,07:00,09:00", "without one departure"),
        ("departure,arrival,dwell", "08:00,08:20,30", "leaves no time"),
    ],
)
def test_an_arrival_is_kept(read, headers, cells, minutes):
    trains = f"id,from,to,{headers}\n1,A,C,{cells}\n"
    if isinstance(minutes, str):
        with pytest.raises(railga.InputError, match=f"row 2, column 'arrival'.*{minutes}"):
            read(trains, 10080)
    else:
        assert sum(read(trains, 10080).trains[0].link_minutes) == minutes


def test_stops_that_could_be_yards_are_warned_of(read):
    tables = {"links": "from,to,distance,minutes\n1,2,5,5\n2,3,5,5\n3,4,5,5\n", "trips": "id,cars\nt,1\n"}
    with pytest.warns(railga.InputWarning, match="were read as stops"):
        found = read("id,path\nT,1 > 2 > 3 > 4\n", legs="trip,train,board,alight\nt,T,1,3\n", **tables)
    assert found.legs == (Leg("t", "T", 1, 3),)
