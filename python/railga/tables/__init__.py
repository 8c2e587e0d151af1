"""Reading and writing named tables; knows no problem.

One of the `forms` yields `raw` tables, whose `cells` get their types in `validation`, by the `schema` of the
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
