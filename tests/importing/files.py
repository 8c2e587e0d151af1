"""Small files and recipes for the tests of import."""

import json

import pytest

import railga

HEAD = 'problem = "blocking"\n[parameters]\ncar_distance_cost = 1\n'
LINKS = '[links]\nfile = "links.csv"\n'
ROW = "from,to,distance\nA,B,10\nB,C,20\n"


def put(folder, recipe, head=HEAD, **files):
    """A file's name is its keyword, with the last underscore as the dot."""
    for name, content in files.items():
        text = content if isinstance(content, str) else json.dumps(content)
        (folder / ".".join(name.rsplit("_", 1))).write_text(text, "utf-8")
    (folder / "recipe.toml").write_text(head + recipe, "utf-8")
    return folder / "recipe.toml"


def imported(folder, recipe, head=HEAD, **files):
    found = railga.import_recipe(put(folder, recipe, head, **files))
    for table in found.account.tables.values():
        assert table.read == table.kept + table.merged + sum(table.left_out.values())
    return found


def faults(folder, recipe, head=HEAD, **files):
    with pytest.raises(railga.InputError) as caught:
        imported(folder, recipe, head, **files)
    return [str(fault).replace(f"{folder}/", "") for fault in caught.value.faults]


def line(*points, **properties):
    return {
        "type": "Feature",
        "properties": properties,
        "geometry": {"type": "LineString", "coordinates": points},
    }


def collection(*features):
    return {"type": "FeatureCollection", "features": features}


def links(instance):
    return {(link.origin, link.destination): link.distance for link in instance.links}


def traffic(instance):
    return {(row.origin, row.destination): row.cars for row in instance.shipments}


def distances(nodes, edges):
    """By Floyd and Warshall."""
    far = {(a, b): 0 if a == b else float("inf") for a in nodes for b in nodes}
    for a, b, length in edges:
        far[a, b] = far[b, a] = min(far[a, b], length)
    for via in nodes:
        for a, b in far:
            far[a, b] = min(far[a, b], far[a, via] + far[via, b])
    return far
