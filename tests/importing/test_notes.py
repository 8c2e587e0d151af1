"""What the account and the faults say of rows that a planner would not want lost."""

import datetime
import tomllib

import openpyxl

from tests.conftest import run
from tests.importing.files import LINKS, ROW, faults, imported

TRAFFIC = '[shipments]\nfile = "cars.csv"\n'


def test_skip_leaves_out_a_total_row(tmp_path):
    links = ROW + "Total,,30\n"
    assert "leave the row out with skip" in faults(tmp_path, LINKS, links_csv=links)[0]
    found = imported(tmp_path, LINKS + 'skip = { from = ["Total", "Sum"] }\n', links_csv=links)
    assert found.account.tables["links"].left_out == {"from is among the values of skip": 1}
    assert found.account.notes == ["[links] skip.from: no row has 'Sum'"]


def test_skip_leaves_out_the_totals_of_a_matrix_as_the_fault_advises(tmp_path):
    files = {"links_csv": ROW, "cars_csv": ",A,B,C,Total\nA,0,3,4,7\nB,1,0,2,3\nTotal,1,3,6,10\n"}
    advice = faults(tmp_path, LINKS + TRAFFIC, **files)[0].split("write ")[1].split(", or")[0]
    found = imported(tmp_path, LINKS + TRAFFIC + advice, **files)
    assert sorted(shipment.cars for shipment in found.instance.shipments) == [1, 2, 3, 4]


def test_a_total_that_is_skipped_at_one_end_only_does_not_become_a_yard(tmp_path):
    cars = ",A,B,C,Total\nA,0,3,4,7\nB,1,0,2,3\nC,5,6,0,11\nTotal,6,9,6,21\n"
    assert "remove totals" in faults(tmp_path, TRAFFIC + 'skip = { origin = "Total" }', cars_csv=cars)[0]


def test_skipping_every_row_is_named(tmp_path):
    files = {"links_csv": ROW, "cars_csv": "origin,destination,cars\nA,B,5\n"}
    found = imported(tmp_path, LINKS + TRAFFIC + 'skip = { origin = "A" }', **files)
    assert "[shipments] skip leaves no row" in found.account.notes


def test_a_limit_that_only_a_longer_row_of_a_link_has_is_named(tmp_path):
    found = imported(tmp_path, LINKS, links_csv="from,to,distance,max_cars\nA,B,10,\nB,A,10.1,50\n")
    assert "disagree" in found.account.notes[0]


def test_a_value_that_where_drops_for_its_case_alone_is_named(tmp_path):
    cars = "origin,destination,cars,Mode\nA,B,5,Rail\nA,C,15,RAIL\nB,C,1,Road\n"
    found = imported(tmp_path, LINKS + TRAFFIC + 'where = { Mode = "Rail" }\n', links_csv=ROW, cars_csv=cars)
    assert found.account.notes == ["[shipments] where.Mode: rows with 'RAIL' were left out, as case matters"]


def test_links_that_disagree_are_named(tmp_path):
    found = imported(tmp_path, LINKS, links_csv=ROW + "B,A,10.1\nC,B,2\n")
    assert [note.split(": ")[1] for note in found.account.notes] == ["'B to C'"]


def test_a_header_with_another_unit_than_the_recipe_s_is_named(tmp_path):
    recipe = LINKS + TRAFFIC + 'columns = { cars = "Wagons (per day)" }\n'
    cars = "origin,destination,Wagons (per year)\nA,B,730\n"
    assert "its unit differs" in imported(tmp_path, recipe, links_csv=ROW, cars_csv=cars).account.notes[0]


def test_an_id_that_has_lost_its_leading_zeros_is_pointed_out(tmp_path):
    files = {"yards_csv": "id\n103\n7\n", "links_csv": "from,to,distance\n00103,7,5\n"}
    (fault,) = faults(tmp_path, LINKS + '[yards]\nfile = "yards.csv"\n', **files)
    assert "did you mean '103'? Leading zeros count" in fault


def test_a_draft_shows_a_column_of_times(tmp_path):
    book = openpyxl.Workbook()
    for row in (["from", "to", "km", "Run"], ["A", "B", 5, datetime.time(1, 3)]):
        book.active.append(row)
    book.save(tmp_path / "net.xlsx")
    run("import", "--draft", tmp_path / "net.xlsx", "-o", tmp_path / "recipe.toml")
    assert "'Run': '01:03" in (tmp_path / "recipe.toml").read_text()


def test_a_draft_keeps_the_encoding_that_it_guessed_and_names_what_it_did_not_use(tmp_path):
    (tmp_path / "links.csv").write_text("from,to,km\nŁódź,Poznań,212\nPoznań,Wrocław,165\n", "cp1250")
    (tmp_path / "staff.csv").write_text("grade,shift\ndriver,early\n")
    said = run("import", "--draft", *sorted(tmp_path.glob("*.csv")), "-o", tmp_path / "recipe.toml").stdout
    assert tomllib.loads((tmp_path / "recipe.toml").read_text("utf-8"))["links"]["encoding"] == "cp1250"
    assert [line for line in said.splitlines() if "Not used" in line] == ["Not used: 'staff.csv'"]
