"""Damaged input is either read, and then usable, or refused with an `InputError`. Nothing else is raised."""

import json

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from railga.errors import InputError
from railga.files.reading import read, read_plan
from railga.files.writing import plan_document, write
from railga.tables.forms.json_form import to_document
from railga.train_design.check import check
from railga.train_design.plan import Leg, Missed, Plan, Run, Train, Trip
from tests.conftest import examples
from tests.tables.samples import FILES, RAS, save

pytestmark = pytest.mark.filterwarnings("ignore::railga.errors.InputWarning")

PLAN = Plan(
    (Train("T", (Run("1", ("Ås", "007", "262")),)),), (Trip("B1", (Leg("T", 0, 2),)),), (Missed("B2"),)
)
SCRAPS = st.binary(max_size=4) | st.text(',;"\n\r\t>{}[]:.-e0', max_size=4).map(str.encode)
CUTS = st.lists(
    st.tuples(st.integers(0, 1500), st.sampled_from([0, 1, 3, 20, 9999]), SCRAPS), min_size=1, max_size=3
)
VALUES = st.recursive(
    st.none() | st.booleans() | st.integers() | st.floats() | st.text(max_size=4) | st.just(10**400),
    lambda inner: st.lists(inner, max_size=3) | st.dictionaries(st.text(max_size=3), inner, max_size=3),
    max_leaves=4,
)


@pytest.fixture(scope="module")
def instance(tmp_path_factory):
    return read(save(tmp_path_factory.mktemp("sound")))


def damaged(text, cuts):
    data = text.encode()
    for at, length, scrap in cuts:
        at %= len(data) + 1
        data = data[:at] + scrap + data[at + length :]
    return data


def slots(value):
    for name in value if isinstance(value, dict) else range(len(value)) if isinstance(value, list) else ():
        yield value, name
        yield from slots(value[name])


def assert_read_or_refused(reader, path, instance):
    try:
        found = reader(path)
    except InputError as error:
        assert error.faults
        assert str(error).encode()
        return
    write(found, path.parent / "again.json")
    assert reader(path.parent / "again.json") == found
    verdict = check(instance, found) if isinstance(found, Plan) else check(found, PLAN)
    assert verdict.objective.total >= 0


@settings(max_examples=examples(200))
@given(st.sampled_from(sorted(FILES)), CUTS)
def test_damaged_folder(tmp_path_factory, instance, name, cuts):
    folder = save(tmp_path_factory.mktemp("damage") / "tables")
    (folder / name).write_bytes(damaged(FILES[name], cuts))
    assert_read_or_refused(read, folder, instance)


@settings(max_examples=examples(300))
@given(st.sampled_from(["ras", "instance", "plan"]), CUTS)
def test_damaged_file(tmp_path_factory, instance, kind, cuts):
    text = (
        RAS if kind == "ras" else json.dumps(plan_document(PLAN) if kind == "plan" else to_document(instance))
    )
    path = tmp_path_factory.mktemp("damage") / "file"
    path.write_bytes(damaged(text, cuts))
    assert_read_or_refused(read_plan if kind == "plan" else read, path, instance)


@settings(max_examples=examples(300))
@given(st.booleans(), st.data())
def test_any_value_anywhere_in_json(tmp_path_factory, instance, is_plan, data):
    document = json.loads(json.dumps(plan_document(PLAN) if is_plan else to_document(instance)))
    places = list(slots(document))
    holder, name = places[data.draw(st.integers(0, len(places) - 1))]
    holder[name] = data.draw(VALUES)
    path = tmp_path_factory.mktemp("damage") / "file.json"
    path.write_text(json.dumps(document))
    assert_read_or_refused(read_plan if is_plan else read, path, instance)
