"""From maps to yards and links."""

import math
import struct
import tempfile
from itertools import pairwise
from pathlib import Path

import numpy as np
import pyogrio.raw
import pyproj
import pytest
from hypothesis import given
from hypothesis import strategies as st

from railga.importing import gis
from tests.importing.files import collection, distances, faults, imported, line, links

TRACK = '[track]\nfile = "map.geojson"\n'
YARDS = '[yards]\nfile = "yards.csv"\n'
WGS84 = pyproj.Geod(ellps="WGS84")


def kilometres(*points):
    return WGS84.line_length(*zip(*points, strict=True)) / 1000


def between_yards(instance):
    return distances(
        [yard.id for yard in instance.yards], [(*ends, far) for ends, far in links(instance).items()]
    )


def twice(rng, recipe, rows, files):
    """The instance, which must be the same with the rows in another order."""
    found = []
    for _ in range(2):
        with tempfile.TemporaryDirectory() as folder:
            found.append(imported(Path(folder), recipe, **files(rng.sample(rows, len(rows)))).instance)
    assert found[0] == found[1]
    assert [link.extra for link in found[0].links] == [link.extra for link in found[1].links]
    return found[0]


nodes = st.integers(0, 8)


@given(st.lists(st.tuples(nodes, nodes, st.sampled_from([1, 2, 3, 0, 0.1, 0.2, 0.3])), min_size=1), st.data())
def test_the_distance_between_any_two_yards_is_that_over_the_track(edges, data):
    sites = data.draw(
        st.lists(st.sampled_from([node for edge in edges for node in edge[:2]]), min_size=1, max_size=6)
    )
    yards = "id,node\n" + "".join(f"Y{n},{node}\n" for n, node in enumerate(sites))

    def files(rows):
        return {
            "yards_csv": yards,
            "lines_csv": "from,to,distance\n" + "".join(f"{a},{b},{d}\n" for a, b, d in rows),
        }

    instance = twice(data.draw(st.randoms()), f'{YARDS}[track]\nfile = "lines.csv"', edges, files)
    over_track, over_links = distances(range(9), edges), between_yards(instance)
    for (a, b), far in over_links.items():
        assert far == pytest.approx(over_track[sites[int(a[1:])], sites[int(b[1:])]])
    for (a, b), far in links(instance).items():
        ways = ((over_links[a, yard.id], over_links[yard.id, b]) for yard in instance.yards)
        assert not any(min(way) > 0 and sum(way) < far + 1e-9 for way in ways)


points = st.tuples(st.sampled_from([10, 10.1, 10.25]), st.sampled_from([50, 50.1, 50.3]))


@given(st.lists(st.lists(points, min_size=2, max_size=4), min_size=1, max_size=6), st.data())
def test_lines_join_wherever_they_share_a_point_and_are_geodesic(lines, data):
    known = sorted({point for each in lines for point in each})
    sites = data.draw(st.lists(st.sampled_from(known), min_size=1, max_size=5))
    yards = "id,lon,lat\n" + "".join(f"{n},{lon},{lat}\n" for n, (lon, lat) in enumerate(sites))

    def files(rows):
        return {"yards_csv": yards, "map_geojson": collection(*(line(*each) for each in rows))}

    instance = twice(data.draw(st.randoms()), YARDS + TRACK, lines, files)
    over_track = distances(known, [(a, b, kilometres(a, b)) for each in lines for a, b in pairwise(each)])
    for (a, b), far in between_yards(instance).items():
        assert far == pytest.approx(over_track[sites[int(a)], sites[int(b)]], rel=1e-6, abs=1e-6)


def test_a_yard_lies_at_the_nearest_point_and_its_link_keeps_its_shape(tmp_path):
    lines = collection(line([0, 0], [0.1, 0], [0.15, 0], [0.2, 0], [0.2, 0.2], km=40))
    recipe = YARDS + TRACK + 'columns = { distance = "km" }'
    found = imported(tmp_path, recipe, map_geojson=lines, yards_csv="id,lon,lat\nA,0.05,-0.1\nB,0.21,0.1\n")
    (link,) = found.instance.links
    assert link.distance == pytest.approx(25, rel=0.003)
    assert link.extra == (("geometry", "LINESTRING (0.05 0, 0.2 0, 0.2 0.1)"),)
    assert "A (11 km)" in found.account.notes[0]


def test_a_gap_is_reported_with_the_tolerance_that_closes_it(tmp_path):
    lines = collection(
        line([0, 0], [0.02, 0]),
        line([0.01, 0.0002], [0.01, 0.0003]),
        line([0.01, 0.0003], [0.01, 0.01]),
        line([5, 5], [6, 6]),
        {"type": "Feature", "properties": None, "geometry": {"type": "Point", "coordinates": [0, 0]}},
    )
    found = imported(
        tmp_path, YARDS + TRACK, map_geojson=lines, yards_csv="id,lon,lat\nA,0,0\nB,0.02,0\nC,0.01,0.01"
    )
    assert found.account.cut_off == ["C"] and found.account.tables["track"].left_out == {"not a line": 1}
    assert found.account.notes == [
        "lines from which no yard can be reached: 1",
        "the track of C ends within 23 m of the rest, at lon 0.01000, lat 0.00020; tolerance = 23 would join them",
    ]
    assert imported(tmp_path, f"{YARDS}{TRACK}tolerance = 22").account.cut_off == ["C"]
    found = imported(tmp_path, f"{YARDS}{TRACK}tolerance = 23")
    assert found.account.cut_off == []
    assert links(found.instance)["A", "C"] == pytest.approx(kilometres((0, 0), (0.01, 0), (0.01, 0.01)))


def test_a_yard_that_the_lines_name_lies_where_the_through_route_meets_them(tmp_path):
    lines = collection(
        line([0, 0], [0.1, 0], name="West"),
        line([0.1, 0], [0.5, 0], [0.9, 0]),
        *(line([0.5, north / 100], [0.5, (north + 1) / 100], name="Middle") for north in range(4)),
        line([0.9, 0], [1, 0], name="East"),
    )
    instance = imported(tmp_path, TRACK + 'columns = { yard = "name" }', map_geojson=lines).instance
    assert set(links(instance)) == {("East", "Middle"), ("Middle", "West")}
    assert (instance.yards[1].lon, instance.yards[1].lat) == (0.5, 0)


def test_the_parts_of_a_feature_share_its_distance(tmp_path):
    parts = {"type": "MultiLineString", "coordinates": [[[0, 0, 9], [0.1, 0, 9]], [[0.4, 0, 9], [0.1, 0, 9]]]}
    lines = collection({"type": "Feature", "properties": {"distance": 8}, "geometry": parts})
    found = imported(
        tmp_path, YARDS + TRACK, map_geojson=lines, yards_csv="id,lon,lat\nA,0,0\nB,0.1,0\nC,0.4,0"
    )
    assert links(found.instance) == pytest.approx({("A", "B"): 2, ("B", "C"): 6})


def test_a_gmns_folder_is_read_by_its_own_names(tmp_path):
    (folder := tmp_path / "net").mkdir()
    (folder / "node.csv").write_text(
        "node_id,name,x_coord,y_coord,kind\n1,A,0,0,yard\n2,,1,0,\n3,B,2,0,yard\n"
    )
    (folder / "link.csv").write_text(
        "link_id,from_node_id,to_node_id,length,geometry_id\n1,1,2,7,\n2,3,2,8,g\n"
    )
    (folder / "geometry.csv").write_text('geometry_id,geometry\ng,"LINESTRING (1 0, 1.5 0.5, 2 0)"\n')
    recipe = '[yards]\nfile = "net/node.csv"\nwhere = { kind = "yard" }\ncolumns = { id = "name", node = "node_id" }\n'
    instance = imported(tmp_path, recipe + '[track]\nfile = "net"').instance
    assert links(instance) == {("A", "B"): 15}
    assert instance.links[0].extra[0][1] == "LINESTRING (0 0, 1 0, 1.5 0.5, 2 0)"
    assert instance.yards[1].lon == 2


@pytest.mark.parametrize("ending", ["shp", "gpkg"])
def test_gis_files_are_read_in_any_projection(tmp_path, ending):
    lines = [[(10, 50), (10.1, 50.1)], [(10.1, 50.1), (10.3, 50.1)], [(10, 50), (10.3, 50.1)]]
    project = pyproj.Transformer.from_crs(4326, 25832, always_xy=True).transform
    binaries = [struct.pack("<BII4d", 1, 2, 2, *project(*a), *project(*b)) for a, b in lines]
    pyogrio.raw.write(
        tmp_path / f"map.{ending}",
        np.array(binaries, object),
        [np.array([1.0, 1.0, math.nan])],
        ["open"],
        geometry_type="LineString",
        crs="EPSG:25832",
    )
    recipe = f'{YARDS}[track]\nfile = "map.{ending}"\nwhere = {{ open = 1 }}'
    found = imported(tmp_path, recipe, yards_csv="id,lon,lat\nA,10,50\nB,10.3,50.1")
    assert links(found.instance) == pytest.approx({("A", "B"): kilometres(*lines[0], lines[1][1])})


def test_a_file_that_only_has_a_gis_ending_never_reaches_gdal(tmp_path):
    (found,) = faults(
        tmp_path, '[track]\nfile = "map.gpkg"', map_gpkg="<OGRVRTDataSource></OGRVRTDataSource>"
    )
    assert found == "map.gpkg: is not a .gpkg file; export it again"


def test_a_projection_must_be_named_and_needs_the_extra(tmp_path, monkeypatch):
    lines = collection(
        line([0, 0], [100, 0], yard="A"), line([100, 0], [11132, 0]), line([11132, 0], [11232, 0], yard="B")
    )
    (found,) = faults(tmp_path, TRACK, map_geojson=lines)
    assert found.startswith("map.geojson, row 2: [11132.0, 0.0] is not a longitude and a latitude")
    assert links(imported(tmp_path, TRACK + 'crs = "EPSG:3857"').instance)["A", "B"] == pytest.approx(
        11.13, abs=0.11
    )
    monkeypatch.setattr(gis, "find_spec", lambda _: None)
    assert "needs the extra gis" in faults(tmp_path, TRACK + 'crs = "EPSG:3857"')[0]


@pytest.mark.parametrize(
    ("feature", "yards", "fault"),
    [
        (line([0, 0]), "id,lon,lat\nA,0,0", "map.geojson, row 1: has a geometry that cannot be read"),
        (
            line([0, 0], ["a", 1]),
            "id,lon,lat\nA,0,0",
            "map.geojson, row 1: has a geometry that cannot be read",
        ),
        (
            line([0, 0], [math.nan, 1]),
            "id,lon,lat\nA,0,0",
            "map.geojson, row 1: [nan, 1.0] is not a longitude",
        ),
        (
            {"type": "Feature", "properties": {"from": 1, "to": 2, "distance": None}, "geometry": None},
            "id,lon,lat\nA,0,0",
            "map.geojson, row 1, column 'distance': a value is",
        ),
        (line([10, 50], [11, 50]), "id,lon,lat\nA,50,10", "yards.csv: has most yards 5,"),
        ({"type": "Point"}, "id,lon,lat\nA,0,0", "map.geojson, row 1: is not a feature"),
        (line([0, 0], [1, 1]), "id\nA", "yards.csv, row 2: 'A' cannot be placed on the track"),
        (line([0, 0], [1, 1]), "id,node\nA,7", "yards.csv, row 2: 'A' has the node '7', at which no line"),
    ],
)
def test_a_fault_in_a_map_is_located(tmp_path, feature, yards, fault):
    (found,) = faults(tmp_path, YARDS + TRACK, map_geojson=collection(feature), yards_csv=yards)
    assert found.startswith(fault)


@pytest.mark.parametrize("limit", ["lines.MAX_LINES", "lines.MAX_POINTS", "network.MAX_YARDS"])
def test_track_has_limits_of_size(tmp_path, monkeypatch, limit):
    monkeypatch.setattr(f"railga.importing.track.{limit}", 1)
    lines = collection(line([0, 0], [1, 1], yard="A"), line([1, 1], [2, 1], yard="B"))
    assert "keep fewer" in faults(tmp_path, TRACK, map_geojson=lines)[0]
