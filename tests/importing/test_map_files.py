"""The forms in which maps come, and the coordinates of yards and places."""

import struct
import zipfile

import numpy as np
import pyogrio.raw
import pyproj
import pytest

import railga
from tests.importing.files import collection, faults, imported, line, links

YARDS, TRACK = '[yards]\nfile = "yards.csv"\n', '[track]\nfile = "map.geojson"\n'
ENDS = "id,lon,lat\nA,10,50\nB,12,50"
MAP = collection(line([10, 50], [11, 50], [12, 50]))
WHOLE = {("A", "B"): pytest.approx(143.39, abs=0.01)}
UTM = pyproj.Transformer.from_crs(4326, 25832, always_xy=True).transform


def binary(kind, *members):
    """Well-known binary, from points or from other geometries."""
    body = b"".join(each if isinstance(each, bytes) else struct.pack("<2d", *each) for each in members)
    return struct.pack("<BI", 1, kind) + struct.pack("<I", len(members)) * (kind != 1) + body


def write(path, shapes, kind, columns=None, **options):
    fields = [np.array(cells, object) for cells in (columns or {}).values()]
    pyogrio.raw.write(
        path,
        np.array(shapes, object),
        fields,
        list(columns or ()),
        geometry_type=kind,
        crs="EPSG:4326",
        **options,
    )


def feature(kind, coordinates, **members):
    return {
        "type": "Feature",
        "properties": None,
        "geometry": {"type": kind, "coordinates": coordinates},
    } | members


def gmns(folder, link_csv, nodes="1,10,50\n2,11,50\n3,12,50", config=None):
    (folder / "net").mkdir(exist_ok=True)
    (folder / "net/link.csv").write_text(f"from_node_id,to_node_id,geometry,length\n{link_csv}")
    (folder / "net/node.csv").write_text(f"node_id,x_coord,y_coord\n{nodes}")
    if config:
        (folder / "net/config.csv").write_text(f"long_length,crs\n{config}")
    (folder / "yards.csv").write_text("id,node\nA,1\nB,3")
    return YARDS + '[track]\nfile = "net"\n'


@pytest.mark.parametrize(
    ("rows", "config", "distance", "notes"),
    [
        ("1,2,NaN,NaN\n2,3,,NaN", "NaN,NaN", 143.39, 0),
        ("1,2,,\n2,3,,", "Mile,4326", 89.1, 0),
        ("1,2,,70\n2,3,LINESTRING EMPTY,", None, 141.7, 1),
        ("1,2,,45\n2,3,,NaN", "mi,", 89.55, 1),
        ("1,2,,71000\n2,3,,", "mile,", 142_695.4, 2),
        ("1,2,,\n2,3,,", "league,", 143.39, 1),
        (
            '1,2,"MULTILINESTRING ((10.5 50, 10 50), (11 50, 10.5 50))",\n3,2,"LINESTRING (11 50, 12 50)",',
            None,
            143.39,
            0,
        ),
        ('1,3,"GEOMETRYCOLLECTION (POINT (1 1), LINESTRING (10 50, 11 50, 12 50))",', None, 143.39, 0),
    ],
)
def test_gmns_lengths_come_from_the_geometry_in_the_folder_s_unit(tmp_path, rows, config, distance, notes):
    found = imported(tmp_path, gmns(tmp_path, rows, config=config))
    assert links(found.instance) == {("A", "B"): pytest.approx(distance, rel=1e-4)}
    assert len(found.account.notes) == notes


def test_a_gmns_node_has_one_place_and_a_link_that_misses_it_is_named(tmp_path):
    (found,) = faults(tmp_path, gmns(tmp_path, "1,3,,5", "1,10,50\n3,11,50\n1,10,50\n3,12,50"))
    assert found.startswith("net/node.csv, row 5, column 'node_id': '3' is also in row 3")
    (note,) = imported(tmp_path, gmns(tmp_path, '1,3,"LINESTRING (10 50, 11 50)",')).account.notes
    assert "far from their node" in note and "row 2 from 1 to 3 (71.7 km)" in note


@pytest.mark.parametrize(
    ("names", "encoding", "key"),
    [(["Łęka Wielka", "Żółwin", "Świdry"], "cp1250", ""), (["Köln", "Ulm", "Fürth"], "cp1252", "latin-1")],
)
def test_a_shapefile_s_encoding_is_guessed_or_named(tmp_path, recwarn, names, encoding, key):
    points = [binary(1, (lon, 50)) for lon in (10, 11, 12)]
    write(tmp_path / "y.shp", points, "Point", {"Nazwó": names}, encoding=encoding)
    (tmp_path / "y.cpg").unlink()
    recipe = '[yards]\nfile = "y.shp"\ncolumns = { id = "Nazwó" }\n' + f'encoding = "{key}"' * bool(key)
    assert {yard.id for yard in imported(tmp_path, recipe).instance.yards} == set(names)
    warned = [str(each.message) for each in recwarn if each.category is railga.InputWarning]
    assert [f"was read as {encoding}" in text for text in warned] == [True] * (not key)


@pytest.mark.parametrize(
    ("page", "encoding"), [("ANSI 1250", "cp1250"), ("88592", "iso8859-2"), ("UTF-8", "utf-8")]
)
def test_a_shapefile_s_own_encoding_is_followed(tmp_path, page, encoding):
    write(
        tmp_path / "y.shp",
        [binary(1, (10, 50))],
        "Point",
        {"id": ["Świdry"]},
        encoding=encoding.replace("iso", "iso-"),
    )
    assert imported(tmp_path, '[yards]\nfile = "y.shp"', y_cpg=page).instance.yards[0].id == "Świdry"


def test_a_geopackage_gives_its_key_and_collections_wherever_it_lies(tmp_path):
    ring = struct.pack("<I8d", 4, 11.9, 49.9, 12.1, 49.9, 12, 50.1, 11.9, 49.9)
    write(
        tmp_path / "y.gpkg",
        [binary(4, binary(1, (10, 50))), binary(3, ring)],
        "Unknown",
        layer_options={"FID": "nr"},
    )
    lines = binary(
        7, binary(1, (0, 0)), binary(2, (10, 50), (11, 50)), binary(5, binary(2, (11, 50), (12, 50)))
    )
    write(tmp_path / "t.gpkg", [lines], "GeometryCollection")
    (folder := tmp_path / "new!").mkdir()
    for name in ("y.gpkg", "t.gpkg"):
        (tmp_path / name).rename(folder / name)
    found = imported(folder, '[yards]\nfile = "y.gpkg"\ncolumns = { id = "nr" }\n[track]\nfile = "t.gpkg"')
    assert links(found.instance) == {("1", "2"): WHOLE["A", "B"]}
    assert found.account.notes == ["[yards] an area, or several points, was taken at its middle in rows 2"]


def test_a_zipped_shapefile_is_read_and_its_content_checked(tmp_path):
    write(tmp_path / "t.shp", [binary(2, (10, 50), (11, 50), (12, 50))], "LineString")
    with zipfile.ZipFile(tmp_path / "map.zip", "w") as archive:
        for path in tmp_path.glob("t.*"):
            archive.write(path, f"rail/lines{path.suffix.upper()}")
        archive.writestr("__MACOSX/rail/._lines.shp", "")
        archive.writestr("other.shp", "text")
    recipe = YARDS + '[track]\nfile = "map.zip"\n'
    assert faults(tmp_path, recipe, yards_csv=ENDS)[0].endswith("it has 'lines', 'other'")
    assert links(imported(tmp_path, recipe + 'sheet = "lines"').instance) == WHOLE
    assert "is not a .shp file" in faults(tmp_path, recipe + 'sheet = "other"')[0]
    zipfile.ZipFile(tmp_path / "map.zip", "w").close()
    assert "is an archive without a shapefile" in faults(tmp_path, recipe)[0]
    assert "map.zip: cannot be unpacked" in faults(tmp_path, recipe, map_zip="text")[0]


def test_geojson_yards_may_have_feature_ids_and_any_extent(tmp_path):
    sites = collection(
        feature("MultiPoint", [[10, 50]], id="A"),
        feature("MultiPoint", [[11.9, 50], [12.1, 50]], id=7, properties={"ID": "B"}),
        feature("Polygon", [[[179.8, 0], [-179.9, 0], [-179.9, 2], [179.8, 0]]], id="C"),
    )
    found = imported(tmp_path, '[yards]\nfile = "yards.geojson"', yards_geojson=sites)
    places = {yard.id: (yard.lon, yard.lat) for yard in found.instance.yards}
    assert places == {"A": (10, 50), "B": (12, 50), "C": pytest.approx((179.95, 1))}
    assert found.account.notes[0].endswith("in rows 2, 3")


def test_yards_and_places_may_be_in_a_projection(tmp_path):
    rows = "A,{},{}\nB,{},{}".format(*UTM(10, 50), *UTM(12, 50))
    files = {
        "yards_csv": f"id,X,Y\n{rows}",
        "map_geojson": MAP,
        "places_geojson": collection(
            feature("Point", UTM(11.9, 50), id="p"), feature("Point", UTM(10, 50), id="q")
        ),
        "flows_csv": "origin,destination,cars\np,q,1",
    }
    crs, rest = 'crs = "EPSG:25832"\n', '[shipments]\nfile = "flows.csv"\n[places]\nfile = "places.geojson"\n'
    found = imported(tmp_path, YARDS + crs + TRACK + rest + crs, **files)
    assert links(found.instance) == WHOLE and found.instance.shipments[0].origin == "B"
    assert found.instance.yards[0].lon == pytest.approx(10) and not found.account.notes
    assert 'in [yards], as in crs = "' in faults(tmp_path, YARDS + TRACK)[0]
    wrong = sorted(faults(tmp_path, YARDS + rest, yards_csv=f"id,lon,lat\n{rows}"), key=lambda text: text[0])
    assert wrong[-1].startswith("yards.csv, row 3, column 'lat'") and "in [yards], as in crs" in wrong[-1]
    assert "in [places], as in crs" in wrong[0]


def test_a_crs_that_does_not_fit_is_pointed_out(tmp_path):
    assert (
        "look like degrees"
        in imported(tmp_path, YARDS + 'crs = "EPSG:25832"', yards_csv=ENDS).account.notes[0]
    )
    assert "by a known code" in faults(tmp_path, YARDS + 'crs = "nowhere"')[0]
    assert (
        "is no place on earth"
        in faults(tmp_path, YARDS + 'crs = "EPSG:4326"', yards_csv="id,x,y\nA,5e5,5e6")[0]
    )
    assert "has no coordinates" in faults(tmp_path, YARDS + 'crs = "EPSG:4326"', yards_csv="id\nA")[0]


def test_a_yard_listed_for_each_line_can_be_merged(tmp_path):
    rows = "id,lon,lat,max_blocks,name\nA,9.999,50,5,\nB,12,50,,\nA,10.001,50,3,Ash\n"
    (found,) = faults(tmp_path, YARDS + TRACK, yards_csv=rows, map_geojson=MAP)
    assert (
        found.startswith("yards.csv, row 4, column 'id': 'A' is also in row 2")
        and 'repeated = "merge"' in found
    )
    recipe = YARDS + 'repeated = "merge"\n' + TRACK
    merged = imported(tmp_path, recipe)
    ash, _ = merged.instance.yards
    assert (ash.max_blocks, ash.name, links(merged.instance)) == (3, "Ash", WHOLE)
    assert merged.account.notes[0].endswith("'max_blocks of A'")
    assert (
        "rows 3, 5, which lie some 71 km apart" in faults(tmp_path, recipe, yards_csv=rows + "B,11,50,,")[0]
    )
