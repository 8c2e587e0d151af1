"""A date or a time is quoted as its cell shows it, beside what the column wants."""

from datetime import date, datetime, time, timedelta

import openpyxl
import pandas as pd
import pytest

import railga
from railga.train_design import Instance
from tests.tables.books import NETWORK, rewrite, save_book
from tests.tables.samples import faults_of

SHEETS = NETWORK | {
    "links": "from,to,distance,max_trains\nA,B,1,7",
    "crew_segments": "id,from,to,path\n1,A,B",
}


@pytest.mark.parametrize(
    ("sheet", "cell", "value", "words"),
    [
        (
            "links",
            "D2",
            time(22, 30),
            "22:30 is a time, but a whole number is wanted; format the cell as a number",
        ),
        ("links", "C2", timedelta(hours=26, seconds=5), "26:00:05 is a time, but a number is wanted"),
        (
            "links",
            "A2",
            date(2024, 3, 1),
            "2024-03-01 is a date, but text is wanted; format the cell as text",
        ),
        ("crew_segments", "D2", datetime(2024, 3, 1, 6, 5), "2024-03-01 06:05 is a date, but a list such as"),
        ("parameters", "B3", time(1, 30), "01:30 for train_start_cost is a time, but a number is wanted"),
        ("links", "G2", time(22, 30), "22:30 is in a column without a header"),
    ],
)
def test_in_xlsx(tmp_path, sheet, cell, value, words):
    book = openpyxl.load_workbook(path := save_book(tmp_path / "b.xlsx", SHEETS))
    book[sheet][cell] = value
    book.save(path)
    assert words in str(faults_of(path)[0])


def test_in_ods(tmp_path):
    path = save_book(tmp_path / "b.ods", SHEETS)
    rewrite(path, '"float" office:value="7.0"', '"time" office:time-value="PT22H30M00S"')
    assert "22:30 is a time, but a whole number is wanted" in str(faults_of(path)[0])


def test_in_a_frame():
    with pytest.raises(railga.InputError, match="2024-03-01 is a date, but text is wanted"):
        Instance(yards=pd.DataFrame({"id": pd.to_datetime(["2024-03-01"])}))
