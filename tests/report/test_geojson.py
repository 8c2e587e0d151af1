"""Plans as GeoJSON."""

import json
from collections import Counter

import pyogrio.raw
import pytest

import railga
from railga import blocking
from tests.conftest import example, run


def written(instance, path):
    result = railga.solve(instance, iterations=200)
    railga.write_report(result, path)
    return result, json.loads(path.read_text("utf-8"))["features"]


@pytest.mark.parametrize(
    "problem", ["train-design", "blocking", "operating-plan", "formation", "scheduled", "timetable"]
)
def test_gdal_opens_the_yards_links_and_trains_or_blocks(tmp_path, problem):
    instance = example(problem)
    _, features = written(instance, path := tmp_path / "plan.geojson")
    about, _, shapes, fields = pyogrio.raw.read(path)
    columns = dict(zip(about["fields"], fields, strict=True))
    kinds = Counter(columns["kind"])
    assert (about["crs"], len(shapes)) == ("EPSG:4326", len(features))
    assert (kinds["yard"], kinds["link"]) == (len(instance.yards), len(instance.links))
    assert kinds["train"] + kinds["block"] > 0
    assert columns["id"][0] == instance.yards[0].id
    assert columns["load"][columns["kind"] == "link"].sum() > 0


def small(geometry, lons=(10, 12), lat=50):
    return blocking.Instance(
        yards=[blocking.Yard("A", lon=lons[0], lat=50), blocking.Yard("B", lon=lons[1], lat=lat)],
        links=[{"from": "A", "to": "B", "distance": 5, "geometry": geometry}],
        shipments=[blocking.Shipment("S", "B", "A", 3)],
        parameters={"car_distance_cost": 1},
    )


def test_links_and_blocks_follow_the_geometry_in_their_own_direction(tmp_path):
    *_, link, block = written(small("LINESTRING (12 50, 11 51, 10 50)"), tmp_path / "a.geojson")[1]
    assert (
        link["geometry"]["coordinates"]
        == block["geometry"]["coordinates"][::-1]
        == [[10, 50], [11, 51], [12, 50]]
    )
    assert link["properties"]["load"] == block["properties"]["load"] == 3


def test_a_geometry_of_another_kind_is_kept_and_drawn_straight(tmp_path):
    with pytest.warns(railga.InputWarning, match="drawn straight"):
        features = written(small("curvy"), tmp_path / "a.geojson")[1]
    assert features[2]["geometry"]["coordinates"] == [[10, 50], [12, 50]]


def test_a_line_is_cut_at_the_date_line(tmp_path):
    link = written(small(None, (179, -179), 52), tmp_path / "a.geojson")[1][2]
    assert link["geometry"]["coordinates"] == [[[179, 50], [180, 51]], [[-180, 51], [-179, 52]]]


def test_without_coordinates_the_command_says_so_before_it_solves(tmp_path):
    railga.write(small(None, (10, None)), tmp_path / "in.json")
    done = run("solve", tmp_path / "in.json", "--time-limit", 600, "--report", tmp_path / "a.geojson")
    assert done.returncode == 2 and "GeoJSON needs coordinates, and 1 of 2 yards have none" in done.stderr
