"""What makes a timetable instance valid, across its rows."""

from collections.abc import Mapping
from itertools import pairwise

from railga.errors import shown
from railga.railway.audit import audit_network, audit_paths
from railga.railway.times import MOST_MINUTES, minutes_at
from railga.tables import Audit
from railga.tables.cells.clock import DAY, WrittenTime, clock_text, duration_text, time_text, wrapped
from railga.tables.cells.weekdays import BareDay, day_text, days_later
from railga.timetable.track import MOST_SECTIONS, closed_minutes, section_count

_TIMES = (
    ("trains", "earliest"),
    ("trains", "latest"),
    ("trips", "ready"),
    ("shipments", "ready"),
    ("closures", "start"),
    ("closures", "end"),
)


def audit_timetable(audit: Audit) -> None:
    audit_network(audit)
    audit.unique("trains", "id")
    audit_paths(audit, "trains", may_repeat=True)
    audit.unique("trips", "id")
    _lists(audit)
    audit_track(audit)
    audit.known("legs", "train", among="trains")
    _days(audit)
    _crew_changes(audit)
    _trips(audit)
    _legs(audit, dict(values for _, values in audit.cells("trains", "id", "path")))


def audit_track(audit: Audit) -> None:
    """With all times on the clock. A service plan has these too."""
    _running_times(audit)
    if audit.parameters.get("period") == DAY:
        _past_midnight(audit)
    _times(audit)
    _sidings(audit)
    _closures(audit)


def _lists(audit: Audit) -> None:
    for name, fewer, each in (("link_minutes", 1, "link"), ("dwell", 2, "yard between its ends")):
        for position, (path, listed) in audit.cells("trains", "path", name):
            if listed is not None and len(path) > 1 and len(listed) != (wanted := len(path) - fewer):
                message = f"has {len(listed)} {'entry' if len(listed) == 1 else 'entries'}, but the path needs {wanted}"
                remedy = f"give one for each {each}, or leave the cell empty"
                audit.fault("trains", position, name, message, remedy)


def _running_times(audit: Audit) -> None:
    if "speed" not in audit.parameters:
        return
    speed, trains = audit.parameters["speed"], audit.cells("trains", "id", "path", "link_minutes")
    users = {frozenset(hop): name for _, (name, path, own) in trains if own is None for hop in pairwise(path)}
    for position, (minutes, back) in audit.cells("links", "minutes", "minutes_back"):
        if back is not None and minutes is None and speed is None:
            audit.fault(
                "links",
                position,
                "minutes_back",
                "is a time back, but there is none there",
                "fill in minutes, or give the parameter speed",
            )
    for position, (a, b, distance, minutes) in audit.cells(
        "links", "origin", "destination", "distance", "minutes"
    ):
        if minutes is None and speed is None and (user := users.get(frozenset((a, b)))):
            message = (
                f"gives train {user} no running time, since the link has no minutes and there is no speed"
            )
            audit.fault(
                "links", position, "distance", message, "fill in minutes, or give the parameter speed"
            )
        elif minutes is None and speed and minutes_at(distance, speed) > MOST_MINUTES:
            message = f"takes over {MOST_MINUTES:,} minutes at the speed {speed:g}"
            audit.fault("links", position, "distance", message, "give the two in the same unit")


def _past_midnight(audit: Audit) -> None:
    """25:10 on a Monday is 01:10 on a Tuesday. A window is within one day, since a train keeps to its days."""

    def is_next_day(time: int | None) -> bool:
        return isinstance(time, WrittenTime) and time >= DAY

    for position, (days, ready) in audit.cells("trips", "days", "ready"):
        if days and is_next_day(ready) and wrapped(ready, DAY) < DAY:
            audit.settle("trips", position, "days", days_later(days, ready // DAY))
    for position, (days, earliest, latest) in audit.cells("trains", "days", "earliest", "latest"):
        if not days or len(days) == 7 or earliest is None or latest is None:
            continue
        if is_next_day(earliest):
            audit.settle("trains", position, "days", days_later(days, earliest // DAY))
        elif is_next_day(latest) and latest == DAY:
            audit.settle("trains", position, "latest", DAY - 1)
        elif latest % DAY < earliest < DAY and latest - earliest < DAY:
            message = (
                f"the window passes midnight, and the train leaves on its own days: {day_text(days[0])} 00:00 "
                "is early on that day, and not at its end. To rule that out, end the window at 23:59"
            )
            audit.warn("trains", position, message)
    for position, (start, end) in audit.cells("closures", "start", "end"):
        if is_next_day(end) and end - start > DAY:
            message, remedy = (
                "is over a day after the start",
                "a closure holds on every day, so give only its hours",
            )
            audit.fault("closures", position, "end", message, remedy)


def _times(audit: Audit) -> None:
    if not (period := audit.parameters.get("period")):
        return
    written = dict(audit.cells("trains", "earliest", "latest"))
    # A service plan, which has no trains yet, has no other period.
    has_period = audit.has("trains")
    for table, name in _TIMES:
        for position, (time,) in audit.cells(table, name):
            if time is None:
                continue
            if table == "closures" and period == DAY and getattr(time, "text", "")[:1].isalpha():
                message = "names a day, but a closure holds on every day"
                remedy = (
                    "give only the time"
                    + has_period
                    * "; a closure on one day needs period 10080, with a row for each day's train"
                )
                audit.fault(table, position, name, message, remedy)
            elif wrapped(time, period) > period:
                is_bare = not isinstance(time, WrittenTime)
                message = (
                    f"minutes, or {clock_text(time)}, " * is_bare
                    + f"is beyond the period of {period} minutes"
                )
                remedy = "a bare number is minutes unless the header ends in (hhmm), and " * is_bare + (
                    f"the clock repeats: write {(clock_text if is_bare else time_text)(time % period)} "
                    "for that moment"
                )
                remedy += has_period * ", or give a longer period, as 10080 for a week"
                audit.fault(table, position, name, message, remedy)
            audit.settle(table, position, name, wrapped(time, period))
    swapped = []
    for position, (earliest, latest) in audit.cells("trains", "earliest", "latest"):
        if earliest is None or latest is None or max(earliest, latest) > period:
            continue
        start, end = written[position]
        if end - start >= period and end > period:
            audit.settle("trains", position, "latest", (earliest - 1) % period)
        elif start > end and 2 * ((latest - earliest) % period) > period >= DAY and latest != earliest - 1:
            swapped.append((position, earliest, latest))
    for position, earliest, latest in swapped[:1]:
        others = f" ({len(swapped) - 1:,} more trains are alike)" * (len(swapped) > 1)
        audit.warn(
            "trains",
            position,
            f"earliest is {time_text(earliest)} and latest is {time_text(latest)}, so the window runs round the "
            f"clock for {duration_text((latest - earliest) % period)} hours; if they are swapped, correct them{others}",
        )


def _days(audit: Audit) -> None:
    for table in ("trains", "trips"):
        given = [(position, days) for position, (days,) in audit.cells(table, "days") if days]
        bare = [(position, int(days[0])) for position, days in given if isinstance(days[0], BareDay)]
        doubtful = (
            bare if len(bare) == len(given) else [(position, day) for position, day in bare if day == 1]
        )
        if doubtful and audit.parameters.get("period", DAY) == DAY:
            position, day = doubtful[0]
            other = "Su for 0000001" if len(bare) < len(given) else "rename the column if it counts days"
            message = f"{day} in days was read as {day_text(day)}; write it so, or {other}"
            audit.warn(table, position, message)
        for position, day in bare:
            audit.settle(table, position, "days", (day,))
    for table in ("trains", "trips") if audit.parameters.get("period", DAY) != DAY else ():
        for position in [position for position, (days,) in audit.cells(table, "days") if days][:1]:
            message = f"names weekdays, but the period is {audit.parameters['period']} minutes"
            audit.fault(
                table,
                position,
                "days",
                message,
                "with days the period is 1440, and one row serves all of them",
            )


def _crew_changes(audit: Audit) -> None:
    for position, (path, stops) in audit.cells("trains", "path", "crew_changes"):
        if stops and not 0 < min(stops) <= max(stops) < len(path) - 1:
            remedy = (
                f"count its stops from 0, so that those are 1 to {len(path) - 2}"
                if len(path) > 2
                else "it has none"
            )
            audit.fault(
                "trains", position, "crew_changes", "is not among the stops between the train's ends", remedy
            )
        elif stops:
            audit.settle("trains", position, "crew_changes", tuple(sorted(set(stops))))


def _sidings(audit: Audit) -> None:
    spacing = audit.parameters.get("siding_spacing")
    for position, (distance, tracks, sidings) in audit.cells("links", "distance", "tracks", "sidings"):
        if sidings and not all(a < b for a, b in pairwise((0, *sidings, distance))):
            remedy = "list each siding's distance from the link's first yard, as in 12.5 > 30"
            audit.fault(
                "links",
                position,
                "sidings",
                f"does not rise from above 0 to below the distance of {distance:.10g}",
                remedy,
            )
        elif sidings and len(sidings) >= MOST_SECTIONS:
            audit.fault(
                "links",
                position,
                "sidings",
                f"makes over {MOST_SECTIONS:,} sections",
                "cut the link at a yard",
            )
        elif tracks == 1 and not sidings and section_count(distance, spacing) > MOST_SECTIONS:
            message = f"has over {MOST_SECTIONS:,} sections at the siding_spacing {spacing:g}"
            audit.fault("links", position, "distance", message, "give the two in the same unit")


def _closures(audit: Audit) -> None:
    audit.known("closures", "origin", "destination", among="yards")
    yards = {name for _, (name,) in audit.cells("yards", "id")} if audit.has("closures") else set()
    links = {frozenset(ends) for _, ends in audit.cells("links", "origin", "destination")} if yards else set()
    for position, ends in audit.cells("closures", "origin", "destination"):
        if (
            frozenset(ends) not in links
            and yards.issuperset(ends)
            and audit.complete("links", "origin", "destination")
        ):
            message = f"is not joined to {shown(ends[0])} by a link"
            audit.fault(
                "closures", position, "destination", message, "give a row for each link that is closed"
            )
    period = audit.parameters.get("period")
    for position, (start, end) in audit.cells("closures", "start", "end"):
        if period and max(start, end) <= period and not closed_minutes(start, end, period):
            remedy = "give a later end; a link that is always closed has the period's start and end"
            audit.fault("closures", position, "end", "is the same time as the start", remedy)


def _trips(audit: Audit) -> None:
    if audit.has("trips"):
        audit.known("legs", "trip", among="trips")
    else:
        for position, _ in list(audit.cells("legs", "trip"))[:1]:
            audit.fault(
                "legs", position, "trip", "is a trip, but there is no table trips", "add it, with id and cars"
            )
    if audit.complete("legs", "trip") or not audit.has("legs"):
        riding = {name for _, (name,) in audit.cells("legs", "trip")}
        for position, (name,) in audit.cells("trips", "id"):
            if name not in riding:
                audit.fault(
                    "trips", position, "id", "has no legs", "list its trains in legs, or remove the row"
                )


def _legs(audit: Audit, paths: Mapping[str, tuple[str, ...]]) -> None:
    # Where a leg could not be read, it is not known where the next one should begin.
    can_join = audit.complete("legs", "trip", "train", "board", "alight")
    reached: dict[str, str | None] = {}
    for position, (trip, train, board, alight) in audit.cells("legs", "trip", "train", "board", "alight"):
        here, reached[trip] = reached.get(trip), None
        if (path := paths.get(train)) is None:
            continue
        if alight >= len(path):
            message = f"is not a stop of train {train}, whose {len(path)} stops are numbered from 0"
            remedy = f"its last is {len(path) - 1}"
            remedy += "; to give yards whose ids are numbers, name the columns from and to" * (
                str(alight) in path
            )
            audit.fault("legs", position, "alight", message, remedy)
        elif alight <= board:
            audit.fault(
                "legs", position, "alight", f"is not after stop {board}", "a leg rides forward from board"
            )
        else:
            reached[trip] = path[alight]
            if can_join and here not in (None, path[board]):
                message = (
                    f"is {shown(path[board])} on train {train}, but trip {trip} has come to {shown(here)}"
                )
                audit.fault(
                    "legs", position, "board", message, "list a trip's legs in order, with stops from 0"
                )
