"""A problem needs to declare only its rows and its own checks."""

from dataclasses import dataclass
from typing import ClassVar

import pytest

from railga.errors import InputError
from railga.tables import BaseInstance, CountList, Flag, Id, Row
from railga.tables.forms import folder
from railga.tables.forms.sheets import instance_sheets, to_files
from railga.tables.forms.text import ReadOptions


@dataclass(frozen=True)
class Service(Row):
    id: Id
    periods: CountList


@dataclass(frozen=True)
class Switches:
    serve_all: Flag = False


@dataclass(frozen=True, init=False, repr=False, kw_only=True)
class Timetable(BaseInstance):
    problem: ClassVar[str] = "timetable"

    services: tuple[Service, ...]
    parameters: Switches

    @classmethod
    def audit(cls, audit):
        audit.unique("services", "id")


def test_lists_and_flags_round_trip(tmp_path):
    rows = [{"id": 1, "periods": "2 > 3"}, {"id": 2, "periods": 4}]
    instance = Timetable(services=rows, parameters={"serve_all": "YES"})
    assert instance.services == (Service("1", (2, 3)), Service("2", (4,)))
    assert instance.parameters.serve_all is True
    for name, data in to_files(instance_sheets(instance)).items():
        (tmp_path / name).write_bytes(data)
    raw = folder.read_parameters(tmp_path, ReadOptions())
    folder.add_tables(raw, tmp_path, Timetable, ReadOptions())
    assert Timetable.from_raw(raw) == instance


def test_cell_faults_and_own_checks_come_together():
    with pytest.raises(InputError) as caught:
        Timetable(services=[Service("1", (1,)), Service("1", (-1,))], parameters={"serve_all": "perhaps"})
    assert [fault.column for fault in caught.value.faults] == [None, "periods", "id"]
