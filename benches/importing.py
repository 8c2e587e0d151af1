"""`railga import`: a real data set, and invented maps up to the size of North America's."""

import json
import math
import random
import tempfile
from itertools import pairwise, product
from pathlib import Path
from statistics import median

from benches.common import SEEDS, Lines, Rows, data, launch, table

#: Lines of track, yards, stations and rows of traffic.
CONTINENT = (300_000, 1500, 30_000, 2_000_000)
#: The lines between two junctions, the points of a line, and the rows of traffic for each pair of stations.
LINES_PER_ROUTE, POINTS, ROWS_PER_PAIR = 12, 10, 12
RECIPE = """problem = "blocking"
[parameters]
car_distance_cost = 1
[yards]
file = "yards.csv"
[track]
file = "track.geojson"
where = { NET = ["M", "S"] }
tolerance = 20
prune = 0.01
[places]
file = "stations.csv"
within = 150
unknown = "drop"
[shipments]
file = "traffic.csv"
split = { column = "OD", pattern = '(\\d{6})(\\d{6})', into = ["origin", "destination"] }
columns = { cars = "Tons" }
scale = { cars = 0.00004 }
"""
Point = tuple[float, float]


def _write_track(path: Path, lines: int, rng: random.Random) -> list[Point]:
    """A rough grid of winding routes, a third of them missing. One line in a hundred stops short by a few metres.

    Returns the junctions.
    """
    side = round(math.sqrt(lines / LINES_PER_ROUTE / (2 * 0.67)))
    places = {
        (x, y): (-120 + 0.3 * (x + 0.7 * rng.random()), 28 + 0.18 * (y + 0.7 * rng.random()))
        for x, y in product(range(side), repeat=2)
    }
    routes = [
        (at, other) for at in places for other in ((at[0] + 1, at[1]), (at[0], at[1] + 1)) if other in places
    ]
    routes, steps, features = rng.sample(routes, lines // LINES_PER_ROUTE), LINES_PER_ROUTE * (POINTS - 1), []
    for a, b in routes:
        (x, y), (u, v), sway, waves = places[a], places[b], rng.uniform(0, 0.02), rng.randint(1, 6)
        points = [
            [round(x + (u - x) * share + bend, 7), round(y + (v - y) * share - bend, 7)]
            for share in (step / steps for step in range(steps + 1))
            for bend in [sway * math.sin(math.pi * waves * share)]
        ]
        for first, last in pairwise(range(0, steps + 1, POINTS - 1)):
            line = points[first : last + 1]
            line[-1] = [line[-1][0] + 5e-5 * (rng.random() < 0.01), line[-1][1]]
            properties = {
                "ID": len(features),
                "NET": rng.choice("MMS"),
                "OWNER": "XYZ",
                "STATE": "AB",
                "TRACKS": 1,
            }
            geometry = {"type": "LineString", "coordinates": line}
            features.append(json.dumps({"type": "Feature", "properties": properties, "geometry": geometry}))
    path.write_text('{"type": "FeatureCollection", "features": [\n' + ",\n".join(features) + "]}")
    return [places[at] for at in dict.fromkeys(end for route in routes for end in route)]


def write_continent(folder: Path, share: float) -> Path:
    lines, yards, stations, rows = (round(share * size) for size in CONTINENT)
    rng = random.Random(1)
    junctions = _write_track(folder / "track.geojson", lines, rng)

    def write(name: str, header: str, records: list[str]) -> None:
        (folder / name).write_text("\n".join([header, *records]))

    write(
        "yards.csv",
        "id,lon,lat",
        [f"Y{n},{x:.5f},{y:.5f}" for n, (x, y) in enumerate(rng.sample(junctions, yards))],
    )
    near = ((x + rng.gauss(0, 0.1), y + rng.gauss(0, 0.1)) for x, y in rng.choices(junctions, k=stations))
    write("stations.csv", "id,lon,lat", [f"{n:06},{x:.5f},{y:.5f}" for n, (x, y) in enumerate(near)])
    pairs = [
        f"{rng.randrange(stations):06}{rng.randrange(stations):06}" for _ in range(rows // ROWS_PER_PAIR)
    ]
    traffic = [
        f"'{pair},COAL,{rng.randint(1, 12)},{rng.lognormvariate(7, 1):.2f}"
        for pair in rng.choices(pairs, k=rows)
    ]
    write("traffic.csv", "OD,Commodity,Month,Tons", traffic)
    (folder / "recipe.toml").write_text(RECIPE)
    return folder / "recipe.toml"


def write_mesh(folder: Path, tenths: int) -> Path:
    """A fine mesh of track, on which most ways pass beside the yards."""
    rng, side = random.Random(1), math.isqrt(10_000 * tenths)

    def at(x: float, y: float) -> list[float]:
        return [round(0.05 * x, 6), round(40 + 0.05 * y, 6)]

    def points(prefix: str, count: int) -> list[str]:
        places = (at(side * rng.random(), side * rng.random()) for _ in range(count))
        return ["id,lon,lat", *(f"{prefix}{n:05},{x},{y}" for n, (x, y) in enumerate(places))]

    lines = (
        [at(x, y), at(x + a / 2 + rng.random() / 10, y + b / 2 + rng.random() / 10), at(x + a, y + b)]
        for x, y, (a, b) in product(range(side), range(side), ((1, 0), (0, 1)))
        if rng.random() < 0.7
    )
    features = [
        {
            "type": "Feature",
            "properties": {"NET": "M"},
            "geometry": {"type": "LineString", "coordinates": line},
        }
        for line in lines
    ]
    stations = 2000 * tenths
    traffic = (f"1{rng.randrange(stations):05}1{rng.randrange(stations):05},900" for _ in range(5 * stations))
    for name, text in (
        ("track.geojson", json.dumps({"type": "FeatureCollection", "features": features})),
        ("yards.csv", "\n".join(points("Y", 100 * tenths))),
        ("stations.csv", "\n".join(points("1", stations))),
        ("traffic.csv", "\n".join(["OD,Tons", *traffic])),
        ("recipe.toml", RECIPE),
    ):
        (folder / name).write_text(text)
    return folder / "recipe.toml"


def _row(label: str, recipe: Path, folder: Path) -> list[object]:
    runs = [launch("import", recipe, "-o", folder / "instance.json", "--json") for _ in SEEDS]
    tables = json.loads(runs[0][0])["tables"]
    counts = (tables.get("track", tables["links"])["read"], tables["shipments"]["read"])
    kept = (tables[name]["kept"] for name in ("yards", "links", "shipments"))
    seconds, megabytes = median(run[1] for run in runs), max(run[2] for run in runs)
    return [label, *(f"{count:,}" for count in (*counts, *kept)), f"{seconds:.1f}", f"{megabytes:,.0f}"]


def _rows() -> Rows:
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        for label, share in (("csxt", None), ("A tenth of a continent", 0.1), ("A continent", 1)):
            recipe = data("real/csxt/recipe.toml") if share is None else write_continent(folder, share)
            yield _row(label, recipe, folder)
        for label, tenths in (("A tenth of a mesh", 1), ("A mesh", 10)):
            yield _row(label, write_mesh(folder, tenths), folder)


def run() -> Lines:
    return table(
        ["Data", "Lines read", "Traffic rows read", "Yards", "Links", "Shipments", "Took, s", "MB"], _rows()
    )
