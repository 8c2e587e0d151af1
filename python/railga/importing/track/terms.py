"""The limits and running times of lines, which their links take over. The graph work is the core's."""

import math
from collections.abc import Sequence

import numpy as np

from railga.importing.recipe import Section
from railga.importing.track.lines import ENDS, Track
from railga.tables.schema import Column

#: The core keeps the least of each limit, and the longest headway is the tightest.
_SIGNS = {"headway": -1}


def _of_links(section: Section) -> list[Column]:
    return [column for column in section.declared if column.field not in (*ENDS, "distance", "yard")]


def _limits(section: Section, track: Track) -> list[Column]:
    return [each for each in _of_links(section) if each.field in track.frame.labels.keys() - {"minutes"}]


def of_lines(section: Section, track: Track) -> list[list[float]]:
    """As the core takes them: no columns, or the minutes and then the limits."""
    frame, limits = track.frame, _limits(section, track)
    if not limits and "minutes" not in frame.labels:
        return []
    minutes = frame.columns["minutes"].floats() if "minutes" in frame.labels else np.full(len(frame), np.nan)
    signed = (_SIGNS.get(each.field, 1) * frame.columns[each.field].floats()[track.rows] for each in limits)
    return [column.tolist() for column in (minutes[track.rows] * track.shares, *signed)]


def of_links(
    section: Section, track: Track, found: Sequence[list[float]], count: int
) -> dict[str, list[object]]:
    """By field, the values of `count` links, from the core's columns. A value of `fill` alone is every link's."""
    columns: dict[str, list[object]] = {
        column.field: [section.fill[column.field]] * count
        for column in _of_links(section)
        if column.field in section.fill
    }
    if "minutes" in track.frame.labels:
        columns["minutes"] = [
            None if math.isnan(time) else math.floor(time + 0.5 + 1e-6) for time in found[0]
        ]
    for column, values in zip(_limits(section, track), found[1:], strict=True):
        kind, filling = column.hint.__origin__, section.fill.get(column.field)
        columns[column.field] = [filling if math.isnan(value) else kind(abs(value)) for value in values]
    return columns
