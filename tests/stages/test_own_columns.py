"""A planner's own columns on their way from the first files to a timetable."""

import warnings
from dataclasses import replace

import pytest

import railga
from tests.conftest import example, run
from tests.importing.files import faults, imported
from tests.train_design.small import PRICES

pytestmark = pytest.mark.filterwarnings("ignore::railga.InputWarning")

HEAD = 'problem = "train-design"\n[parameters]\n' + "".join(f"{n} = {v}\n" for n, v in PRICES.items())
BLOCKS = "id;origin;destination;cars;length;weight"


def folder(path, links=("", ""), blocks=("", ""), cars="20,5"):
    """Each table has one row, and may have one more column."""
    prices = "".join(f"{name};{value}\n" for name, value in PRICES.items())
    (path / "parameters.csv").write_text(f"name;value\nproblem;train-design\n{prices}")
    (path / "links.csv").write_text(f"from;to;distance;{links[0]}\nA;B;57;{links[1]}\n")
    (path / "blocks.csv").write_text(f"{BLOCKS};{blocks[0]}\nore;A;B;{cars};1;1;{blocks[1]}\n")
    return path


def timed(instance, **parameters):
    plan = railga.solve(instance, iterations=0).plan
    return railga.derive("timetable", instance, plan, parameters=parameters)


@pytest.mark.parametrize(("cars", "decimal"), [("20,5", None), ("20", ",")])
def test_thousands_are_read_by_their_file_s_decimal_mark(tmp_path, cars, decimal):
    instance = railga.read(folder(tmp_path, blocks=("Max minutes", "1.000"), cars=cars), decimal=decimal)
    assert timed(instance).trips[0].max_minutes == 1000


def test_where_the_mark_is_unknown_a_warning_says_what_was_read(tmp_path):
    instance = railga.read(folder(tmp_path, blocks=("Max minutes", "1.000"), cars="20"))
    with pytest.warns(railga.InputWarning, match="1.000 in the column 'Max minutes' was read as a fraction"):
        timed(instance)


def test_a_stated_mark_settles_commas_in_overrides_and_warns_of_points(tmp_path):
    with pytest.warns(railga.InputWarning, match="train_start_cost=1.500 was read as 1.5"):
        given = {"train_start_cost": "1.500", "work_event_cost": "2,400"}
        found = railga.read(folder(tmp_path), parameters=given, decimal=",").parameters
    assert (found.train_start_cost, found.work_event_cost) == (1.5, 2.4)


def test_derive_takes_the_stated_mark_too(tmp_path):
    (source := tmp_path / "in").mkdir()
    run("solve", folder(source), "--iterations", 0, "-o", plan := tmp_path / "plan.json")
    target = tmp_path / "trains.json"
    run("derive", "timetable", source, plan, "-o", target, "--decimal", ",", "--set", "speed=2,400")
    assert railga.read(target).parameters.speed == 2.4


def test_another_unit_of_time_is_refused_unless_the_cells_are_clock_times(tmp_path):
    with pytest.raises(railga.InputError, match=r"from 'A' to 'B', column 'Headway \(s\)': is in seconds"):
        timed(railga.read(folder(tmp_path, links=("Headway (s)", 180))))
    with pytest.raises(
        railga.InputError, match=r"blocks, 'ore', column 'Ready \(h\)': is in hours.*as 06:30"
    ):
        timed(railga.read(folder(tmp_path, blocks=("Ready (h)", 18))))
    instance = railga.read(folder(tmp_path, blocks=("Ready (h)", "18:00")))
    assert timed(instance).trips[0].ready == 1080
    with pytest.raises(railga.InputError, match="is in hours"):
        timed(instance).with_parameters(**{"turn_minutes (h)": 3})


def test_a_fraction_of_a_minute_gets_a_remedy(tmp_path):
    with pytest.raises(railga.InputError, match="is not a whole number; round it"):
        timed(railga.read(folder(tmp_path, links=("minutes", "12,5"))))


def test_warnings_say_when_a_column_will_count_and_what_another_period_means(tmp_path):
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        timed(railga.read(folder(tmp_path, blocks=("Ready", "06:30"))), period=10080)
    text = "\n".join(str(warning.message) for warning in caught)
    assert "'Ready' (until derive timetable)" in text and "once in 10,080 minutes" in text


def test_a_recipe_keeps_the_times_that_it_names(tmp_path):
    files = {
        "links_csv": "from;to;distance;Run (h);Headway\nA;B;57,4;1,05;4\n",
        "blocks_csv": f"{BLOCKS};From\nore;A;B;5;1;1;18:00\n",
    }
    recipe = '[blocks]\nfile = "blocks.csv"\ncolumns = { ready = "From" }\n'
    recipe += '[links]\nfile = "links.csv"\ncolumns = { minutes = "Run (h)" }\n'
    assert any("is in hours" in fault for fault in faults(tmp_path, recipe, HEAD, **files))
    found = imported(tmp_path, recipe + "scale = { minutes = 60 }\n", HEAD, **files)
    trains = timed(found.instance)
    assert (trains.links[0].minutes, trains.links[0].headway, trains.trips[0].ready) == (63, None, 1080)
    assert "'Headway' was not read; for derive timetable" in str(found.account)


TIMED_LINKS = '[links]\nfile = "links.csv"\ncolumns = { minutes = "Run", headway = "Gap" }\n'


def test_merged_links_keep_the_longest_times_and_lose_none(tmp_path):
    links = "from,to,distance,Run,Gap\nA,B,50,90,7\nB,A,50,61,12\nB,C,50,,\nC,B,50.1,80,5\n"
    found = imported(tmp_path, TIMED_LINKS, HEAD, links_csv=links).instance
    assert [dict(link.extra) for link in found.links] == [
        {"minutes": "90", "minutes_back": "61", "headway": "12"},
        {"minutes": "80", "headway": "5"},
    ]


def test_scaled_times_are_rounded_and_others_must_be_whole(tmp_path):
    links = "from,to,distance,Run,Gap\nA,B,50,12.5,420\n"
    assert "scale = { minutes = 1 }" in faults(tmp_path, TIMED_LINKS, HEAD, links_csv=links)[0]
    found = imported(
        tmp_path, TIMED_LINKS + "scale = { minutes = 60 }\n", HEAD, links_csv=links.replace("12.5", "1:30")
    )
    assert dict(found.instance.links[0].extra)["minutes"] == "90"
    found = imported(
        tmp_path, TIMED_LINKS + "scale = { minutes = 1, headway = 0.01667 }\n", HEAD, links_csv=links
    )
    assert dict(found.instance.links[0].extra) == {"minutes": "13", "headway": "7"}
    assert "'Run' was scaled, and rounded" in str(found.account)


@pytest.mark.parametrize(
    ("header", "is_refused"), [("run_hours", True), ("Run hour", True), ("Min per hour", False)]
)
def test_a_unit_counts_without_brackets_too(tmp_path, header, is_refused):
    recipe, links = (
        f'[links]\nfile = "links.csv"\ncolumns = {{ minutes = "{header}" }}\n',
        f"from,to,distance,{header}\nA,B,5,2\n",
    )
    if is_refused:
        assert "is in hours" in faults(tmp_path, recipe, HEAD, links_csv=links)[0]
    else:
        assert imported(tmp_path, recipe, HEAD, links_csv=links).instance.links[0].extra == (
            ("minutes", "2"),
        )


def test_a_time_beyond_the_first_day_is_named_at_import(tmp_path):
    files = {"links_csv": "from,to,distance\nA,B,5\n", "blocks_csv": f"{BLOCKS};At\nore;A;B;5;1;1;1830\n"}
    recipe = '[links]\nfile = "links.csv"\n[blocks]\nfile = "blocks.csv"\ncolumns = { ready = "At" }\n'
    assert "ready was read as 'day 2 06:30'" in str(imported(tmp_path, recipe, HEAD, **files).account)


def test_where_times_cannot_go_the_fault_says_where_they_can(tmp_path):
    recipe = '[shipments]\nfile = "flows.csv"\ncolumns = { ready = "At" }\n'
    flows = "origin,destination,cars,At\nA,B,5,06:30\n"
    assert "import as operating-plan" in faults(tmp_path, recipe, flows_csv=flows)[0]


def test_blocks_are_said_to_lose_their_shipments_times():
    instance = example("operating-plan")
    shipments = [replace(shipment, extra=(("Ready", "06:30"),)) for shipment in instance.shipments]
    instance = replace(instance, shipments=shipments)
    with pytest.warns(railga.InputWarning, match="blocks do not keep their shipments' Ready"):
        railga.derive("train-design", instance, railga.solve(instance, iterations=0).plan)


def test_single_track_reaches_the_timetable_and_set_fills_the_links_without_it(tmp_path):
    instance = railga.read(folder(tmp_path, links=("Sidings", "12,5 > 40")))
    (link,) = timed(instance, tracks=1).links
    assert (link.tracks, link.sidings) == (1, (12.5, 40))
    assert timed(railga.read(folder(tmp_path, links=("Tracks", "2"))), tracks=1).links[0].tracks == 2
    assert timed(railga.read(folder(tmp_path, links=("Tracks", "main"))), tracks=1).links[0].tracks is None


def test_a_link_listed_each_way_keeps_its_times_and_sidings_for_the_timetable(tmp_path):
    folder(tmp_path)
    (tmp_path / "links.csv").write_text(
        "from,to,distance,minutes,sidings\nB,A,100,200,20 > 50\nA,B,100,260,50 > 80\n"
    )
    (link,) = timed(railga.read(tmp_path)).links
    assert (link.origin, link.minutes, link.minutes_back, link.sidings) == ("B", 200, 260, (20, 50))
