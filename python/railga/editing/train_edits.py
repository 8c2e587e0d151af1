"""The edits of trains, on a draft."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from difflib import SequenceMatcher

from railga import edits, service_plan
from railga.editing.draft import Draft
from railga.editing.lookup import Lookup, refused
from railga.editing.rides import Wish, legs_by, rehome
from railga.editing.timing import Schedule, dwell, leaving_at, moved
from railga.tables.cells.clock import DAY, time_text, weekday_text
from railga.tables.cells.weekdays import DAILY, days_text
from railga.train_design.plan import Leg, Run, Train


def _runs(draft: Draft, yards: Sequence[str], column: str) -> tuple[Run, ...]:
    ways = draft.context.ways
    if len(yards) < 2:
        raise refused(column, yards, "is not a route", "give at least two yards")
    if (found := ways.runs(yards, only_open=True)) is None:
        remedy = "a train begins and ends where crew segments do, and takes no closed link"
        raise refused(column, " > ".join(yards), "is no way along whole crew segments", remedy)
    return tuple(found[0])


def _ends(draft: Draft, name: str) -> str:
    names, stops = draft.context.names, draft.stops[name]
    return f"from {names[stops[0]]} to {names[stops[-1]]}"


def _daily(time: int) -> int:
    if weekday := weekday_text(time):
        raise refused(
            "departure", weekday, "names a weekday", "give the time alone, and set the train's days"
        )
    return time


def add_train(draft: Draft, edit: edits.AddTrain) -> None:
    if edit.train in draft.trains:
        raise refused("train", edit.train, "is a train already", "give the new one another name")
    train, schedule = Train(edit.train, _runs(draft, Lookup(draft).yards("yards", edit.yards), "yards")), None
    if draft.context.service:
        if edit.departure is None:
            raise refused("departure", None, "a value is needed", "a service plan's train has a time")
        train = service_plan.Train(train.id, train.runs, days=None if edit.days == DAILY else edit.days)
        schedule = Schedule(0, _daily(edit.departure), {})
    elif edit.departure is not None or edit.days:
        raise refused("departure", None, "only a service plan's trains have times and days", "leave them out")
    draft.set_train(train.id, train, schedule)
    draft.said.append(f"add {train.id} {_ends(draft, train.id)}")


def cancel_train(draft: Draft, edit: edits.CancelTrain) -> None:
    name = Lookup(draft).train("train", edit.train)
    onto = None if edit.onto is None else [Lookup(draft).train("onto", other) for other in edit.onto]
    riders = draft.riders.get(name, ())
    # A block may keep its other trains.
    others = {leg.train for rider in riders for leg in draft.legs[rider]}
    for rider in riders:
        draft.place(rider, ())
    draft.set_train(name, None)
    draft.said.append(f"cancel {name}" + ", which carries nothing" * (not riders))
    rehome(draft, riders, None if onto is None else {*onto, *others})


def _reshape(draft: Draft, name: str, runs: Sequence[Run], stops: Mapping[int, int]) -> list[str]:
    """`stops` gives the new number of each stop that it keeps. Gives the pieces that have lost their rides."""
    draft.touch(name)
    old, times, schedule = draft.trains[name], draft.times(name), draft.schedules.get(name)
    new, riders = (
        replace(old, runs=tuple(runs)),
        {rider: draft.legs[rider] for rider in draft.riders.get(name, ())},
    )
    if isinstance(old, service_plan.Train) and isinstance(new, service_plan.Train) and schedule:
        new = moved(draft.context, old, replace(new, holds=None, meets=None, link_minutes=None), stops)
        first = min(stops, default=0)
        # Its days are still those of the schedule, which may have begun on another day.
        later = (schedule.leaves or 0) - times[1][schedule.stop] if times else 0
        stands = {stops[stop]: minutes for stop, minutes in schedule.stands.items() if stop in stops}
        schedule = Schedule(stops.get(first, 0), times[1][first] + later if times else None, stands)
    draft.set_train(name, new, schedule)

    def renumbered(leg: Leg) -> Leg | None:
        if leg.train != name or (leg.board in stops and leg.alight in stops):
            return Leg(name, stops[leg.board], stops[leg.alight]) if leg.train == name else leg
        every, ends = (
            range(len(new.stops)),
            [old.stops[n] for n in (leg.board, leg.alight) if 0 <= n < len(old.stops)],
        )
        found = legs_by([Wish(name, new.stops, every, every)], *ends) if len(ends) == 2 else None
        return found[0] if found else None

    for rider, legs in riders.items():
        now = list(map(renumbered, legs))
        draft.place(rider, filter(None, now) if all(now) else (), only=[name] if all(now) else None)
    return [rider for rider in riders if rider not in draft.legs]


def extend_train(draft: Draft, edit: edits.ExtendTrain) -> None:
    lookup = Lookup(draft)
    name, said = lookup.train("train", edit.train), []
    stops, before, after = draft.stops[name], tuple[Run, ...](), tuple[Run, ...]()
    if not (edit.origin or edit.destination) or not stops:
        raise refused(
            "destination", None, "a value is needed", "give a new destination, a new origin, or both"
        )
    if edit.origin:
        before = _runs(draft, [yard := lookup.yard("origin", edit.origin), stops[0]], "origin")
        said.append(f"back to {draft.context.names[yard]}")
    if edit.destination:
        after = _runs(draft, [stops[-1], yard := lookup.yard("destination", edit.destination)], "destination")
        said.append(f"to {draft.context.names[yard]}")
    more = sum(len(run.path) - 1 for run in before)
    _reshape(
        draft, name, (*before, *draft.trains[name].runs, *after), {n: n + more for n in range(len(stops))}
    )
    draft.said.append(f"extend {name} {' and '.join(said)}")


def reroute_train(draft: Draft, edit: edits.RerouteTrain) -> None:
    lookup = Lookup(draft)
    name, yards = lookup.train("train", edit.train), lookup.yards("yards", edit.yards)
    old, new = draft.stops[name], Train(name, runs := _runs(draft, yards, "yards")).stops
    alike = SequenceMatcher(None, old, new, autojunk=False).get_matching_blocks()
    lifted = _reshape(draft, name, runs, {a + n: b + n for a, b, size in alike for n in range(size)})
    others = [yard for yard in new if yard not in old]
    via = f" via {draft.context.names[others[len(others) // 2]]}" if others else ""
    is_part = not others and (old[0], old[-1]) != (new[0], new[-1])
    how = "only " * is_part, via or " by the shortest way" * (not is_part)
    draft.said.append(f"run {name} {how[0]}{_ends(draft, name)}{how[1]}")
    rehome(draft, lifted)


def merge_trains(draft: Draft, edit: edits.MergeTrains) -> None:
    name, other = Lookup(draft).train("train", edit.train), Lookup(draft).train("second", edit.second)
    if name == other or not (draft.stops[name] and draft.stops[other]):
        raise refused("second", other, "cannot go on as itself", "name two trains")
    end, start = draft.stops[name][-1], draft.stops[other][0]
    runs = *draft.trains[name].runs, *(_runs(draft, [end, start], "second") if end != start else ())
    draft.touch(other)
    second, times, joint = draft.trains[other], draft.times(other), sum(len(run.path) - 1 for run in runs)
    _reshape(draft, name, (*runs, *second.runs), {stop: stop for stop in range(len(draft.stops[name]))})
    for rider in draft.riders.get(other, ()):
        legs: list[Leg] = []
        for leg in draft.legs[rider]:
            leg = Leg(name, leg.board + joint, leg.alight + joint) if leg.train == other else leg
            stays = legs and (legs[-1].train, legs[-1].alight) == (leg.train, leg.board)
            legs.append(replace(leg, board=legs.pop().board) if stays else leg)
        draft.place(rider, legs, only=(name, other))
    first = draft.trains[name]
    if isinstance(first, service_plan.Train) and isinstance(second, service_plan.Train):
        schedule, stops = draft.schedules[name], {stop: stop + joint for stop in range(len(second.stops))}
        stands = {**schedule.stands, **{stops[stop]: n for stop, n in draft.schedules[other].stands.items()}}
        least = dwell(draft.context, first, draft.load(name).works)[joint]
        # It waits for the second train's time, if it may.
        if times and (now := draft.times(name)):
            hold = (times[1][0] - now[0][joint] - least) % DAY
            stands[joint] = least + hold * (hold <= draft.context.parameters.max_hold)
        draft.set_train(name, moved(draft.context, second, first, stops), schedule._replace(stands=stands))
    draft.set_train(other, None)
    own = getattr(first, "days", None)
    days = f" that runs {days_text(own or DAILY)}" * (own != getattr(second, "days", None))
    draft.said.append(f"run {name} on as {other} from {draft.context.names[start]}, as one train{days}")


def _timed(draft: Draft, name: str) -> service_plan.Train:
    if not isinstance(train := draft.finished(Lookup(draft).train("train", name)), service_plan.Train):
        raise refused("train", name, "has no times or days", "those are in a service plan")
    return train


def _set_times(draft: Draft, train: service_plan.Train) -> None:
    """As they are, even where they break a rule."""
    draft.set_train(train.id, train)
    del draft.schedules[train.id]


def retime_train(draft: Draft, edit: edits.RetimeTrain) -> None:
    train = _timed(draft, edit.train)
    holds = checked_holds(edit, train.holds, len(train.stops))
    _set_times(draft, new := leaving_at(replace(train, holds=holds), _daily(edit.departure)))
    days = f", and so on {days_text(new.days or DAILY)}" * (new.days != train.days)
    draft.said.append(
        retiming_text(replace(edit, departure=edit.departure % DAY), train.departure, time_text) + days
    )


def checked_holds(edit: edits.RetimeTrain, old: tuple[int, ...] | None, stops: int) -> tuple[int, ...] | None:
    if edit.holds is not None and len(edit.holds) != stops - 2:
        remedy = f"train {edit.train} has {stops - 2} yards between its ends"
        raise refused("holds", edit.holds, "is not one for each yard", remedy)
    return old if edit.holds is None else edit.holds if any(edit.holds) else None


def retiming_text(edit: edits.RetimeTrain, old: int | None, clock: Callable[[int], str]) -> str:
    was = "" if old in (None, edit.departure) else f" in place of {clock(old or 0)}"
    return f"let {edit.train} leave at {clock(edit.departure)}{was}" + ", with other holds" * (
        edit.holds is not None
    )


def set_days(draft: Draft, edit: edits.SetDays) -> None:
    train = _timed(draft, edit.train)
    _set_times(draft, replace(train, days=None if edit.days == DAILY else edit.days))
    draft.said.append(f"run {train.id} {days_text(edit.days)} in place of {days_text(train.days or DAILY)}")
