"""Reading and writing named tables; knows no problem.

A form (`folder`, `json_form`, `sections`, `code`) yields a `RawInstance`, which `validate` checks against the
row classes of a `BaseInstance`. This module exports what a problem needs to declare them.
"""

from railga.tables.base import BaseInstance, BasePlan
from railga.tables.cells.values import (
    Amount,
    Capacity,
    Count,
    CountList,
    Detour,
    Flag,
    Id,
    IdList,
    Integer,
    Latitude,
    Longitude,
    Number,
    Text,
)
from railga.tables.schema import Header, Row, extension
from railga.tables.validation.audit import Audit

__all__ = [
    "Amount",
    "Audit",
    "BaseInstance",
    "BasePlan",
    "Capacity",
    "Count",
    "CountList",
    "Detour",
    "Flag",
    "Header",
    "Id",
    "IdList",
    "Integer",
    "Latitude",
    "Longitude",
    "Number",
    "Row",
    "Text",
    "extension",
]
