"""Totals, hidden rows, namesakes and tables without a header, and times in a recipe's files."""

import pytest

import railga
from tests.importing.files import LINKS, ROW, faults, imported, traffic
from tests.tables.books import save_book
from tests.tables.test_doubtful_rows import hide_third_row

TRAFFIC = '[shipments]\nfile = "cars.csv"\n'
TIMETABLE = 'problem = "timetable"\n'


@pytest.mark.parametrize("ending", [".csv", ".xlsx"])
def test_totals_are_left_out_and_counted(tmp_path, ending):
    rows = "A,B,coal,10\nA,B,ore,5\nA,B,Total,15\nA,C,coal,4\nA Total,,,19\nB,C,Total,7\nGrand Total,,,26\n"
    cars = "origin,destination,customer,cars\n" + rows.replace(",26", ",19")
    if ending == ".xlsx":
        save_book(tmp_path / "cars.xlsx", {"cars": cars})
    recipe = LINKS + TRAFFIC.replace(".csv", ending) + "scale = { cars = 2 }\n"
    found = imported(tmp_path, recipe, links_csv=ROW, cars_csv=cars)
    tally = found.account.tables["shipments"]
    assert traffic(found.instance) == {("A", "B"): 30, ("A", "C"): 8, ("B", "C"): 14}
    assert (tally.cars_read, tally.cars_kept, tally.left_out) == (158, 52, {"a total of other rows": 3})
    assert sum(tally.doubtful.values()) == 1 and "called a total was kept (row 7)" in str(found.account)


@pytest.mark.parametrize("label", ["All goods", "Tot.", ""])
def test_a_total_by_another_name_is_doubted(tmp_path, label):
    cars = f"origin,destination,goods,cars\nA,B,coal,10\nA,B,ore,5\nA,B,{label},15\nA,C,coal,4\n"
    account = imported(tmp_path, LINKS + TRAFFIC, links_csv=ROW, cars_csv=cars).account
    assert "sum of the other rows with its ends was kept (row 4)" in account.notes[0]
    assert sum(account.tables["shipments"].doubtful.values()) == 1


@pytest.mark.parametrize(
    "rows", ["A,B,1|A,B,1|A,B,2", "A,B,10|A,B,5|A,B,15|A,C,7|A,C,8|A,C,9", "A,B,20|A,B,20"]
)
def test_a_sum_by_chance_is_not_doubted(tmp_path, rows):
    cars = "origin,destination,cars\n" + rows.replace("|", "\n")
    assert imported(tmp_path, LINKS + TRAFFIC, links_csv=ROW, cars_csv=cars).account.notes == []


@pytest.mark.parametrize("mark", ['""""', "\u3003", "idem"])
def test_a_ditto_mark_is_no_yard_in_silence(tmp_path, mark):
    (note,) = imported(tmp_path, LINKS, links_csv=f"{ROW}{mark},D,5\n").account.notes
    assert "a ditto mark was read as a name (row 4)" in note


def test_swallowed_rows_may_be_shorter_than_the_header(tmp_path):
    cars = 'origin,destination,cars,goods,a,b,c,d\nA,B,10,",,,,\nA,C,5,ore\nB,A,5,ore\nB,C,7,",,,,\n'
    assert "3 in doubt: swallowed" in str(
        imported(tmp_path, LINKS + TRAFFIC, links_csv=ROW, cars_csv=cars).account
    )


@pytest.mark.parametrize(
    ("row", "notes"), [("North Total,9", 1), ("Total (3 yards),9", 1), ("Total Refinery,5", 0)]
)
def test_a_subtotal_among_yards(tmp_path, row, notes):
    listed = f"id,max_blocks\nA,2\nB,3\nC,4\n{row}\n"
    found = imported(tmp_path, '[yards]\nfile = "yards.csv"\n' + LINKS, links_csv=ROW, yards_csv=listed)
    assert (len(found.instance.yards), len(found.account.notes)) == (4, notes)


def test_a_lost_first_link_may_be_as_long_as_a_year(tmp_path):
    columns = 'columns = { from = "X", to = "Y", distance = "2000" }'
    (note,) = imported(tmp_path, LINKS + columns, links_csv="X,Y,2000\nA,B,1500\n").account.notes
    assert "first row was lost" in note


def test_namesakes_among_links_are_told_apart_as_the_note_advises(tmp_path):
    rows = "from,from_state,to,to_state,distance\nElm,OH,B,OH,10\nElm,IL,C,IL,5\n"
    (note,) = imported(tmp_path, LINKS, links_csv=rows).account.notes
    assert len(imported(tmp_path, LINKS + note.split("write ")[1]).instance.yards) == 4


def test_totals_that_are_asked_for_stay(tmp_path):
    cars = "origin,destination,goods,cars\nA,B,coal,10\nA,B,Total,10\n"
    found = imported(tmp_path, LINKS + TRAFFIC + 'where = { goods = "Total" }', links_csv=ROW, cars_csv=cars)
    assert (traffic(found.instance), found.account.notes) == ({("A", "B"): 10}, [])


@pytest.mark.parametrize(("blocks", "yards"), [(9, "ABC"), (8, [*"ABC", "Total"])])
def test_a_total_among_yards(tmp_path, blocks, yards):
    listed = f"id,max_blocks\nA,2\nB,3\nC,4\nTotal,{blocks}\n"
    found = imported(tmp_path, '[yards]\nfile = "yards.csv"\n' + LINKS, links_csv=ROW, yards_csv=listed)
    assert [yard.id for yard in found.instance.yards] == list(yards) and "row 5" in found.account.notes[0]


@pytest.mark.parametrize(
    ("key", "cars", "notes"), [("", 60, 1), ('hidden = "keep"', 60, 0), ('hidden = "drop"', 40, 0)]
)
def test_hidden_rows(tmp_path, key, cars, notes):
    hide_third_row(tmp_path / "cars.xlsx")
    found = imported(tmp_path, LINKS + TRAFFIC.replace("csv", "xlsx") + key, links_csv=ROW)
    assert (sum(traffic(found.instance).values()), len(found.account.notes)) == (cars, notes)
    assert sum(found.account.tables["shipments"].doubtful.values()) == notes


def test_swallowed_rows_are_counted(tmp_path):
    cars = 'origin,destination,cars,goods\nA,B,10,"\nB,A,30,ore\nC,A,50,"\n'
    found = imported(tmp_path, LINKS + TRAFFIC, links_csv=ROW, cars_csv=cars)
    assert "2 in doubt: swallowed" in str(found.account) and "cars.csv, row 2" in found.account.notes[0]


def test_namesakes_are_told_apart_as_the_note_advises(tmp_path):
    cars = "From,From State,To,To State,cars\nElm,IL,Port,,10\nElm,OH,Port,,7\n"
    columns = 'columns = { origin = "From", destination = "To" }'
    (note,) = imported(tmp_path, TRAFFIC + columns, cars_csv=cars).account.notes
    found = imported(tmp_path, TRAFFIC + note.split("write ")[1], cars_csv=cars)
    assert (traffic(found.instance), found.account.notes) == (
        {("Elm, IL", "Port"): 10, ("Elm, OH", "Port"): 7},
        [],
    )
    assert (
        "'Land' is not a column" in faults(tmp_path, TRAFFIC + columns.replace('"To"', '["To", "Land"]'))[0]
    )


@pytest.mark.parametrize("ending", [".csv", ".xlsx"])
def test_a_table_without_a_header(tmp_path, ending):
    rows, section = "A;B;10\nB;C;20\n", LINKS.replace(".csv", ending)
    save_book(tmp_path / "links.xlsx", {"links": "\n,A,B,10\n,B,C,20\n"})
    assert "headers = [" in faults(tmp_path, section, links_csv=rows)[0]
    lost = imported(tmp_path, section + 'columns = { from = "A", to = "B", distance = "10" }')
    assert "first row was lost" in lost.account.notes[0]
    found = imported(tmp_path, section + 'headers = ["from", "to", "km"]\ncolumns = { distance = "km" }')
    assert ([link.distance for link in found.instance.links], found.account.notes) == ([10, 20], [])


def trains_of(folder, keys, trains):
    recipe = f'[parameters]\nspeed = 60\n{LINKS}[trains]\nfile = "trains.csv"\n{keys}'
    found = imported(folder, recipe, TIMETABLE, links_csv=ROW, trains_csv=trains)
    return [
        (t.path, t.link_minutes, t.earliest, t.latest) for t in found.instance.trains
    ], found.account.notes


@pytest.mark.filterwarnings("error::railga.InputWarning")
@pytest.mark.parametrize(
    ("keys", "trains", "train"),
    [
        ("", "id,from,to,dep,arr\n1,A,C,2230,0130\n", (tuple("ABC"), (60, 120), 1350, 1350)),
        (
            'columns = { earliest = "dep", link_minutes = "takes" }',
            "id,origin,dest,dep,arr,takes\n1,B,A,25:10:00,9:00:00,2:40:00\n",
            (tuple("BA"), (160,), 70, None),
        ),
        (
            'columns = { link_minutes = "seconds", earliest = "Dep HHMM" }\nscale = { link_minutes = 0.0166667 }',
            "id,path,origin,arrival,seconds,Dep HHMM\n1,A > B > C,A,x,9600 > 0:05,630\n",
            (tuple("ABC"), (160, 5), 390, None),
        ),
    ],
)
def test_a_list_of_trains(tmp_path, keys, trains, train):
    assert trains_of(tmp_path, keys, trains)[0] == [train]


def test_minutes_that_look_like_clock_times(tmp_path):
    trains, notes = trains_of(tmp_path, "", "id,path,earliest\n1,A > B,1400\n")
    assert trains[0][2] == 1400 and "look like clock times" in notes[0]


def test_a_list_of_minutes_that_look_like_hours_and_minutes(tmp_path):
    trains, notes = trains_of(tmp_path, "", "id,path,link_minutes\n1,A > B > C,0130 > 0200\n")
    assert trains[0][1] == (130, 200) and "write 01:30" in notes[0]


@pytest.mark.parametrize("header", ["Hours", "seconds", "RunSeconds", "run_sec", "Run h"])
def test_a_header_that_names_another_unit_needs_a_factor(tmp_path, header):
    with pytest.raises(railga.InputError, match="but minutes are wanted; give it a factor in scale"):
        trains_of(tmp_path, f'columns = {{ link_minutes = "{header}" }}', f"id,path,{header}\n1,A > B,2\n")


@pytest.mark.parametrize(
    ("header", "cell"), [("Hours", "2:00"), ("MinutesPerHour", "120"), ("Length", "120")]
)
def test_minutes_under_a_header_that_names_no_other_unit(tmp_path, header, cell):
    keys = f'columns = {{ link_minutes = "{header}" }}'
    assert trains_of(tmp_path, keys, f"id,path,{header}\n1,A > B,{cell}\n")[0][0][1] == (120,)


def test_legs_by_their_yards_and_promises_in_hours(tmp_path):
    recipe = "".join(f'[{name}]\nfile = "{name}.csv"\n' for name in ("links", "trains", "trips", "legs"))
    tables = {
        "trains_csv": "id,path,link_minutes\nT,A > B > C,5 > 5\n",
        "trips_csv": "id,cars,max_hours\nt,1,1.5\n",
        "legs_csv": "trip,train,from,to\nt,T,B,C\n",
    }
    instance = imported(tmp_path, recipe, TIMETABLE, links_csv=ROW, **tables).instance
    assert (instance.trips[0].max_minutes, instance.legs[0].board, instance.legs[0].alight) == (90, 1, 2)


def test_python_does_not_write_an_import_over_its_sources(tmp_path):
    instance = imported(tmp_path, LINKS, links_csv=ROW).instance
    with pytest.raises(railga.InputError, match="also an input"):
        railga.write(instance, tmp_path)


@pytest.mark.parametrize(
    "rows", ["All,All,19", "A,All,15|B,All,4|All,B,10|All,C,9|All,All,19", "All yards,,19", "(all),Total,19"]
)
def test_a_total_to_all_is_no_yard(tmp_path, rows):
    cars = f"origin,destination,cars|A,B,10|A,C,5|B,C,4|{rows}".replace("|", "\n")
    found = imported(tmp_path, TRAFFIC, cars_csv=cars)
    assert [yard.id for yard in found.instance.yards] == list("ABC") and "left out" in found.account.notes[0]


def test_the_margins_of_a_matrix_are_no_yard(tmp_path):
    found = imported(
        tmp_path, TRAFFIC, cars_csv=",A,B,C,All\nA,0,10,5,15\nB,1,0,4,5\nC,2,0,0,2\nAll,3,10,9,22\n"
    )
    assert sum(traffic(found.instance).values()) == 22


def test_a_yard_may_be_called_all(tmp_path):
    cars = "origin,destination,cars\nA,B,10\nA,ALL,10\nB,ALL,3\n"
    found = imported(tmp_path, TRAFFIC, cars_csv=cars)
    assert len(traffic(found.instance)) == 3 and "called a total was kept" in found.account.notes[0]
    found = imported(tmp_path, LINKS + TRAFFIC, links_csv=ROW + "C,ALL,5\n")
    assert (len(traffic(found.instance)), found.account.notes) == (3, [])
