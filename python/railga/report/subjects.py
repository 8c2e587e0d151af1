"""The printed page of a yard, a train or a shipment."""

from collections import defaultdict
from collections.abc import Callable, Collection, Iterator, Mapping, Sequence

from railga import registry
from railga.errors import Fault, InputError, shown
from railga.names import YardNames, near
from railga.railway.figures import cars_text, counted, shown_cars
from railga.report.printed import document, element, table
from railga.review.operation import Flow, Operation
from railga.review.yard_sheets import on_the_clock, work_record, works_of, yard_sheets
from railga.tables import BaseInstance, BasePlan
from railga.tables.cells.clock import DAY, duration_text
from railga.tables.cells.weekdays import DAILY, day_text, days_text
from railga.verdict import Terms, Verdict

#: Stands for every one of a kind.
ALL = "*"
MOST_REMARKS = 12
TITLES = {
    "yard_blocks": "Blocks to build",
    "yard_trains": "Arrivals and departures",
    "yard_connections": "Connections",
}


class _Pages:
    def __init__(self, operation: Operation, verdict: Verdict[Terms], title: str) -> None:
        self.operation, self.verdict, self.title, self.names = operation, verdict, title, operation.names
        self.sheets, self.works = yard_sheets(operation), works_of(operation)
        self.flows = defaultdict[str, list[Flow]](list)
        for flow in operation.flows:
            self.flows[flow.owner].append(flow)

    def _heading(self, text: str, kind: str, name: str) -> Iterator[str]:
        yield element("h1", text)
        yield element(
            "p",
            f"{self.title or 'Plan'} · Cars are those of a mean day, or on a train of a mean running.",
            "quiet",
        )
        broken = [
            v for v in self.verdict.violations if any((s.kind, s.id) == (kind, name) for s in v.subjects)
        ]
        yield from (
            element("p", f"Broken rule: {each.message}.", "warning") for each in broken[:MOST_REMARKS]
        )
        if broken[MOST_REMARKS:]:
            yield element("p", f"And {counted(len(broken) - MOST_REMARKS, 'more broken rule')}.", "warning")
        # The table of connections has the tight ones.
        cautions = (c for c in self.verdict.cautions if (c.subject_kind, c.subject) == (kind, name))
        yield from (element("p", f"Caution: {c.message}.") for c in cautions if c.kind != "tight_connection")

    def _rows(self, name: str, column: str, wanted: str, without: Collection[str] = ()) -> str:
        sheet = self.sheets[name]
        rows = (sheet.for_people(row) if sheet.for_people else row for row in sheet.rows)
        records = (dict(zip(sheet.headers, row, strict=True)) for row in rows)
        headers = [header for header in sheet.headers if header not in (column, *without)]
        cells = (
            [self.names[str(r[h])] if h in sheet.yards and r[h] else r[h] for h in headers]
            for r in records
            if r[column] == wanted
        )
        return table(headers, cells)

    def yard(self, name: str) -> Iterator[str]:
        yield from self._heading(
            f"Yard {self.names[name]}" + f" ({name})" * (name != self.names[name]), "yard", name
        )
        if loads := [
            f"{cars_text(its.amount)} of {its.limit:,.10g} {its.what}"
            for its in self.operation.loads
            if its.yard == name
        ]:
            yield element("p", f"It has {', '.join(loads)}.")
        for sheet in self.sheets:
            yield element("h2", TITLES[sheet])
            yield self._rows(sheet, "yard", name, ("shipments",))

    def train(self, name: str) -> Iterator[str]:
        operation, train = self.operation, (self.operation.trains or {})[name]
        yield from self._heading(f"Train {name}", "train", name)
        if not train.stops:
            return
        last, rows, aboard = len(train.stops) - 1, [], operation.aboard[name]
        hours = f", in {duration_text(train.arrives[-1] - train.arrives[0])}" if train.arrives else ""
        days = f" It runs {days_text(train.days or DAILY)}." * (
            operation.fleet is not None and operation.period == DAY
        )
        yield element(
            "p",
            f"From {self.names[train.stops[0]]} to {self.names[train.stops[-1]]}: "
            f"distance {train.reached[-1]:,.6g}{hours}.{days}",
        )
        for stop, yard in enumerate(train.stops):
            work = work_record(train, *self.works.get((name, stop), ([], [])))
            arrives = self._time(train.arrives[stop]) if train.arrives and stop else None
            leaves = self._time(train.leaves[stop]) if train.leaves and stop < last else None
            cars = shown_cars(aboard[stop]) if stop < last else None
            rows.append(
                (
                    self.names[yard],
                    round(train.reached[stop], 1),
                    arrives,
                    leaves,
                    work["sets_off"],
                    work["picks_up"],
                    cars,
                )
            )
        yield element("h2", "Stops")
        yield table(("yard", "distance", "arrives", "leaves", "sets_off", "picks_up", "cars_leaving"), rows)
        for column, title in (("to_train", "Connections onto it"), ("from_train", "Connections from it")):
            yield element("h2", title)
            yield self._rows("yard_connections", column, name)

    def _time(self, minutes: int) -> str:
        """With the days that have passed."""
        later = minutes // DAY if self.operation.period == DAY else 0
        return on_the_clock(self.operation, minutes) + f" +{later}" * bool(later)

    def shipment(self, name: str) -> Iterator[str]:
        operation = self.operation
        yield from self._heading(f"{operation.kind.capitalize()} {name}", operation.kind, name)
        if why := (operation.reasons or {}).get(name):
            yield element("p", f"Not all its cars arrive: {why}.", "warning")
        for flow in self.flows[name]:
            when = f", released on {day_text(flow.day)}" if flow.day else ""
            cars = cars_text(flow.cars * (7 if flow.day else 1))
            yield element(
                "h2", f"{cars} cars from {self.names[flow.way[0]]} to {self.names[flow.way[-1]]}{when}"
            )
            facts = [
                f"Distance {flow.distance:,.6g}",
                *[f"sorted {counted(flow.sorts, 'time')} on the way"] * bool(flow.sorts),
            ]
            facts += [
                f"{duration_text(minutes)} {what}"
                for minutes, what in ((flow.minutes, "in transit"), (flow.promise, "promised"))
                if minutes is not None
            ]
            yield element("p", f"{', '.join(facts)}.")
            yield self._rides(flow) if flow.rides else self._blocks(name)

    def _rides(self, flow: Flow) -> str:
        rows, later = [], None
        for number, (leg, block, is_sorted, waited, slack) in enumerate(flow.rides):
            train, times = (self.operation.trains or {})[leg.train], ["", ""]
            if train.leaves and train.arrives and waited is not None:
                # The days count from that of its first departure.
                later = train.leaves[leg.board] % self.operation.period if later is None else later + waited
                times = [
                    self._time(later),
                    self._time(later := later + train.arrives[leg.alight] - train.leaves[leg.board]),
                ]
            how = "sorted" if is_sorted else "swapped" * bool(number)
            yards = [self.names[train.stops[stop]] for stop in (leg.board, leg.alight)]
            rows.append(
                (
                    yards[0],
                    how,
                    duration_text(waited) if waited else None,
                    slack,
                    block * (block != flow.owner),
                    leg.train,
                    times[0],
                    yards[1],
                    times[1],
                )
            )
        return table(
            ("from", "there it is", "waits", "slack_minutes", "block", "train", "leaves", "to", "arrives"),
            rows,
        )

    def _blocks(self, name: str) -> str:
        its = {
            b.origin: b for b in self.operation.blocks or () if any(c.shipment == name for c in b.contents)
        }
        ordered = [its[yard] for yard in dict.fromkeys(self.flows[name][0].way) if yard in its]
        return table(
            ("block_from", "to", "its cars"),
            ((self.names[b.origin], self.names[b.destination], shown_cars(b.cars)) for b in ordered),
        )


def _found(
    kind: str, texts: Sequence[str], known: Collection[str], find: Callable[[str], str], faults: list[Fault]
) -> Iterator[str]:
    for text in texts:
        try:
            yield from known if text == ALL and text not in known else [find(text)]
        except ValueError as error:
            faults.append(Fault(source=kind, value=shown(text), message=error.args[0], remedy=error.args[1]))


def subject_pages(
    instance: BaseInstance, plan: BasePlan, wanted: Mapping[str, Sequence[str]], title: str
) -> str:
    """`wanted` has the yards, trains and shipments. The last are blocks or trips where the problem has those."""
    problem = registry.problem_of(instance)
    evaluation = problem.to_show(instance, problem.own_plan(plan))
    if (operation := problem.operation_of(evaluation)) is None:
        remedy = "leave out the yard, train and shipment for the whole report"
        raise InputError(Fault(message=f"{problem.name} has no printed pages", remedy=remedy))
    pages, faults = (
        _Pages(operation, problem.reviewed(evaluation, problem.judge(evaluation)), title),
        list[Fault](),
    )
    known: Mapping[str, Collection[str]] = {
        "yard": operation.names,
        "train": operation.trains or {},
        "shipment": {row.id: None for row in getattr(instance, problem.traffic[0]) or ()},
    }

    def finder(kind: str) -> Callable[[str], str]:
        def find(text: str) -> str:
            if text not in known[kind]:
                raise ValueError(
                    f"is not a {kind} of the plan", near(text, known[kind], f"give its id, or {ALL} for all")
                )
            return text

        return YardNames(operation.instance.yards).find if kind == "yard" else find

    subjects = [
        (kind, name)
        for kind, texts in wanted.items()
        for name in _found(kind, texts, known[kind], finder(kind), faults)
    ]
    if faults:
        raise InputError(faults)
    return document(title or "Plan", (getattr(pages, kind)(name) for kind, name in dict.fromkeys(subjects)))
