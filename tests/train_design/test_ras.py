"""Files in the layout of the RAS 2011 competition."""

import pytest

from railga.files.reading import read
from railga.files.writing import write
from railga.train_design.instance import Block, CrewSegment, Instance, Link, Parameters, Yard
from tests.tables.samples import RAS, faults_of

EXPECTED = Instance(
    yards=[Yard("11", 25), Yard("12", 45), Yard("13", 65)],
    links=[Link("11", "12", 61.5, 7100, 9100, 5), Link("12", "13", 38, 6200, 8200, 7)],
    crew_segments=[CrewSegment("1", "11", "13"), CrewSegment("2", "13", "12")],
    blocks=[Block("7", "11", "13", 21, 1234, 1700)],
    parameters=Parameters(330, 9, 0.4, 210, 4100, 510, 920, 6, 2, 5),
)


def saved(tmp_path, text):
    (tmp_path / "ras.csv").write_text(text)
    return tmp_path / "ras.csv"


@pytest.mark.parametrize(
    "text",
    [
        RAS,
        RAS.replace(";", ",").replace('"', "").upper(),
        RAS.replace(".", ",").replace("7100", "7.100"),
        "Our test case\n\n" + RAS.replace(";;;;;;\n", "\n"),
        RAS.replace("\n", ";seen\n"),
    ],
    ids=["as published", "commas", "continental", "title", "note column"],
)
def test_every_value_lands_in_its_place(text, tmp_path):
    assert read(saved(tmp_path, text)) == EXPECTED


@pytest.mark.parametrize(
    ("old", "new", "words"),
    [
        ("7;11;13;21", "7;11;13;-21", "Blocks, row 9, column '# of Cars'"),
        ("13;12;", "13;14;", "Crew Segments, row 19, column 'Node2'"),
        ("Max Tonnage", "Max Tonage", "did you mean 'Max Tonnage (Tons)'"),
        ("Crew Segments", "Crew Segmnts", "did you mean 'Crew Segments'"),
        ("Maximum Blocks per", "Maximum Blcks per", "did you mean 'Maximum Blocks per train'"),
        ('"Missed cost per railcar";4100', "", "missed_car_cost is missing"),
    ],
)
def test_faults_are_in_the_files_own_words(old, new, words, tmp_path):
    (fault,) = faults_of(saved(tmp_path, RAS.replace(old, new)))
    assert words in str(fault)


@pytest.mark.parametrize(
    ("name", "sizes"), [("example", (4, 5, 5, 5)), ("1", (94, 134, 154, 239)), ("2", (221, 294, 154, 369))]
)
def test_competition_files(name, sizes, shared_data, tmp_path):
    instance = read(shared_data / "train-design" / f"ras2011-{name}.csv")
    assert tuple(map(len, instance.tables().values())) == sizes
    for target in (tmp_path / "folder", tmp_path / "instance.json"):
        write(instance, target)
        assert read(target) == instance
