"""A merged cell's value holds for its whole range, while titles and notes stay what they are."""

import pytest

import railga
from railga.train_design import Link
from tests.tables.books import ENDINGS, NETWORK, PARAMETERS, save_book
from tests.tables.samples import RAS, faults_of

pytestmark = pytest.mark.filterwarnings("error")
LIMITED = (Link("A", "B", 1, 9, 9, 2), Link("B", "C", 2, 9, 9, 2), Link("C", "D", 3, 9, 9, 2))
HEADER = "from,to,distance,max_length,max_weight,max_trains"
LAYOUTS = {
    "down and across": (f"{HEADER}\nA,B,1,9,,2\nB,C,2\nC,D,3", "D2:E4 F2:F4"),
    "over hidden values": (f"{HEADER}\nA,B,1,9,9,2\nB,C,2,9,9,77\nC,D,3,9,9,=1+1", "F2:F4"),
    "far beyond the table": (f"{HEADER}\nA,B,1,9,9,2\nB,C,2,9,9\nC,D,3,9,9", "F2:IV65536"),
    "under a title": (f"Links 2025\n\n1\n{HEADER}\nA,B,1,9,,2\nB,C,2\nC,D,3", "A1:F2 A3:F3 D5:E7 F5:F7"),
    "a header of two rows": (
        "from,to,distance,limits\n,,,max_length,max_weight,max_trains\nA,B,1,9,,2\nB,C,2\nC,D,3",
        "A1:A2 B1:B2 C1:C2 D1:F1 D3:E5 F3:F5",
    ),
    "wide columns": (
        "from,,to,distance,max_length,max_weight,max_trains\nA,,B,1,9,,2\n,B,C,2\nC,,D,3",
        "A1:B1 A2:B2 E2:F4 G2:G4",
    ),
    "tall rows": (
        f"{HEADER}\n\nA,B,1,9,,2\n\nB,C,2\nC,D,3",
        "A1:A2 B1:B2 C1:C2 D1:D2 E1:E2 F1:F2 A3:A4 B3:B4 C3:C4 D3:E6 F3:F6",
    ),
}


@pytest.fixture(params=ENDINGS)
def path(request, tmp_path):
    return tmp_path / f"book{request.param}"


@pytest.mark.parametrize("layout", LAYOUTS)
def test_limits_hold_for_their_whole_range(path, layout):
    links, merged = LAYOUTS[layout]
    assert railga.read(save_book(path, NETWORK | {"links": links}, links=merged)).links == LIMITED


def test_a_range_may_fill_the_rest_of_the_sheet(tmp_path):
    links = f"{HEADER}\nA,B,1,9,9,2\nB,C,2,9,9\nC,D,3,9,9\n\nSurveyed in May"
    path = save_book(tmp_path / "b.xlsx", NETWORK | {"links": links}, links="F2:F4 A6:XFD1048576")
    with pytest.warns(railga.InputWarning, match="row 6"):
        assert railga.read(path).links == LIMITED


def test_ids_names_and_parameters_are_merged_too(path):
    sheets = NETWORK | {
        "parameters": "Costs\n" + PARAMETERS.replace("car_distance_cost,0", "car_distance_cost"),
        "yards": "id,name\nA\nB,Bay\nC\nD",
        "links": "from,to,distance\nA,B,1\n,C,2\n,D,3",
    }
    instance = railga.read(
        save_book(path, sheets, parameters="A1:B1 B4:B6", yards="A2:B2 B3:B4", links="A2:A4")
    )
    assert [yard.name for yard in instance.yards[:3]] == ["A", "Bay", "Bay"]
    assert [link.origin for link in instance.links] == ["A"] * 3
    assert instance.parameters.car_distance_cost == 5


def test_a_note_across_a_row_is_not_data_and_is_named(path):
    yards = "id,swap_cost,name\nNorth\nA\nB\nSouth\nC\nD"
    with pytest.warns(railga.InputWarning, match="sheet yards, rows 2, 5: text merged across"):
        instance = railga.read(save_book(path, NETWORK | {"yards": yards}, yards="A2:C2 A5:C5"))
    assert [yard.id for yard in instance.yards] == list("ABCD")


@pytest.mark.parametrize(
    ("links", "merged", "faults"),
    [
        (f"{HEADER}\nA,B,1,,,=1+1\nB,C,2", "F2:F3", [(2, "max_trains"), (3, "max_trains")]),
        (f"{HEADER}\nA,B,1,,ask", "E2:F2", [(2, "max_weight"), (2, "max_trains")]),
        ("from,to,distance,max_trains\nA,B,1,2,3", "D1:E1", [(2, None)]),
        ("A,B,1\n,C,2\nfrom,to,distance\nC,D,3", "A1:A2", [(1, None), (2, None)]),
    ],
)
def test_what_does_not_fit_is_refused_where_it_shows(tmp_path, links, merged, faults):
    path = save_book(tmp_path / "b.xlsx", NETWORK | {"links": links}, links=merged)
    assert [(fault.row, fault.column) for fault in faults_of(path)] == faults


def test_a_ras_workbook_with_merged_titles_and_limits(path):
    (path.parent / "ras.csv").write_text(RAS.replace("8200;7", "8200;5"))
    stacked = RAS.replace("8200;7", "8200;").replace(";", ",")
    save_book(path, {"Input": stacked}, Input="A1:G1 A7:G7 A11:G11 F13:F14 A16:B16 A21:G21")
    assert railga.read(path) == railga.read(path.parent / "ras.csv")


def test_a_wide_ras_header_is_not_a_title(tmp_path):
    (tmp_path / "ras.csv").write_text(RAS)
    tables, title, parameters = RAS.replace(";", ",").partition('"Parameters",,,,,,\n')
    stacked = tables + title + parameters.replace('",', '",,')
    path = save_book(
        tmp_path / "b.xlsx", {"Input": stacked}, Input=" ".join(f"A{n}:B{n}" for n in range(22, 33))
    )
    assert railga.read(path) == railga.read(tmp_path / "ras.csv")


def test_blocks_ride_the_train_that_is_merged_beside_them(path):
    sheets = {
        "summary": "name,value\nproblem,train-design",
        "train_stops": "train,yard,segment\nT,A,1\n,B,2\n,C",
        "block_trips": "block,train,from,to\nb1,T,A,C\nb2,,,B\nb3,,B,C",
    }
    plan = railga.read_plan(save_book(path, sheets, train_stops="A2:A4", block_trips="B2:B4 C2:C3"))
    rides = [(leg.train, leg.board, leg.alight) for trip in plan.blocks for leg in trip.legs]
    assert (rides, plan.missed) == ([("T", 0, 2), ("T", 0, 1), ("T", 1, 2)], ())


def test_shipments_share_a_merged_route(path):
    sheets = {"shipment_trips": "shipment,via\nS1,A > B\nS2"}
    plan = railga.read_plan(save_book(path, sheets, shipment_trips="B2:B3"), problem="blocking")
    assert [routing.via for routing in plan.shipments] == [("A", "B")] * 2
