"""The answer to each request, as plain data or a page."""

import threading
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import asdict, replace
from functools import partial
from typing import Any

from railga import edits
from railga.api.comparing import Source, compared
from railga.comparison import Comparison
from railga.editing.applying import Outcome, applied, draft_of
from railga.editing.choices import choices
from railga.editing.context import Designed
from railga.editing.refitting import refitted
from railga.errors import InputError, shown
from railga.files.outputs import BOOKED
from railga.report.comparison import comparison_page
from railga.report.simulation import simulation_page
from railga.simulation.timed import require_timed
from railga.tables.cells.clock import DAY
from railga.tables.cells.values import to_text
from railga.workbench import tasks, views
from railga.workbench.railways import Strict, changed, numeric_parameters
from railga.workbench.requests import (
    Change,
    Changing,
    Comparing,
    Editing,
    Finding,
    Going,
    Kind,
    Listing,
    Locking,
    Looking,
    Naming,
    Optimising,
    Saving,
    Simulating,
    Stopping,
    Taking,
    typed_time,
)
from railga.workbench.saving import Files, save
from railga.workbench.tasks import Proposal, Task
from railga.workbench.versions import Version
from railga.workbench.views import View
from railga.workbench.workspace import Scenario, Workspace

#: So many other ways for a block or a shipment are checked; and so many changes are listed in a comparison.
CHOICES, MOST_CHANGES = 5, 60
NOTHING = Strict()


class StaleError(InputError):
    """The page has not seen the last change."""


class Desk:
    def __init__(self, workspace: Workspace, files: Files, notices: Sequence[str]) -> None:
        self.workspace, self.files, self.notices = workspace, files, notices
        self.tasks: dict[str, Task] = {}
        self.offered: Sequence[Proposal] = ()
        #: What was last done, and the version that was shown before it.
        self.last: tuple[str, Version] | None = None
        self._lock = threading.RLock()

    @property
    def version(self) -> Version:
        return self.workspace.scenario.version

    # Looking

    def setup(self, _: Strict) -> View:
        """What stays the same."""
        version, problem = self.version, self.workspace.instance.problem
        has_shipments = problem in BOOKED
        return {
            "problem": problem,
            "folder": str(self.files.within("x").parent),
            "plan": self.files.plan and self.files.plan.name,
            "notices": self.notices,
            "tables": views.table_names(version),
            "classes": [each.id for each in getattr(version.instance, "classes", None) or ()],
            "can": {
                "time": hasattr(version.plan, "turns"),
                "design": problem != "timetable",
                "days": problem == "service-plan",
                "sort": has_shipments,
                "book": has_shipments,
            },
        }

    def status(self, _: Strict = NOTHING) -> View:
        with self._lock:
            current = self.version
            return {
                "revision": self.workspace.revision,
                "tasks": {k: t.view(current) for k, t in self.tasks.items()},
            }

    def state(self, _: Strict = NOTHING) -> View:
        with self._lock:
            workspace, scenario = self.workspace, self.workspace.scenario
            step = scenario.steps[scenario.position]
            text, before = self.last or (step.text, scenario.steps[max(scenario.position - 1, 0)].version)
            trains = {train.id for train in getattr(step.version.plan, "trains", ())}
            return self.status() | {
                "scenario": scenario.name,
                "scenarios": list(workspace.scenarios),
                "steps": [(each.text, each.cost) for each in scenario.steps],
                "position": scenario.position,
                "locked": [name for name in scenario.locked if name in trains],
                "outdated": [path.name for path in self.files.outdated()],
                "has_own_railway": step.version.instance is not workspace.instance,
                "parameters": numeric_parameters(step.version.instance),
                "review": views.review(step.version, before, scenario.steps[0].version) | {"text": text},
            }

    def preview(self, asked: Looking) -> View:
        proposal = self._proposal(asked.version)
        return views.review(proposal.version, proposal.base, self.workspace.scenario.steps[0].version) | {
            "text": proposal.text,
            "subject": proposal.subject,
        }

    def picture(self, asked: Looking) -> View:
        return views.picture(Version.numbered(asked.version))

    def item(self, asked: Finding) -> View | None:
        return views.item(Version.numbered(asked.version), asked.kind, asked.id)

    def table(self, asked: Listing) -> View:
        return views.table(Version.numbered(asked.version), asked.name)

    def choices(self, asked: Finding) -> list[View]:
        """Each has been carried out and checked. Those that break no more rules come first."""
        base, found = Version.numbered(asked.version), dict[str, Proposal]()
        if not isinstance(base.instance, Designed) or asked.kind not in ("block", "shipment"):
            raise InputError(f"a {base.instance.problem} plan has no other ways for {shown(asked.kind)}")
        for edit in choices(draft_of(base.instance, base.plan), asked.kind, asked.id, CHOICES):
            outcome = applied(base.instance, base.plan, [edit])
            verdict = base.problem.judge(
                outcome.evaluation or base.problem.evaluate(base.instance, outcome.plan)
            )
            cost, breaches = verdict.objective.total - base.score.terms["total"], len(verdict.violations)
            version = Version(base.instance, outcome.plan)
            found[outcome.text] = Proposal(outcome.text, base, version, cost, breaches - base.score.breaches)
        self.offered = sorted(found.values(), key=lambda each: (each.breaches > 0, each.cost))
        return [each.view() for each in self.offered]

    def _compared(self, asked: Comparing) -> tuple[Comparison, list[Version], list[str]]:
        with self._lock:
            names, workspace = (asked.before, asked.after), self.workspace
            sides = [
                workspace.named(name).version if name else workspace.scenario.steps[0].version
                for name in names
            ]
        labels = [name or "the plan as opened" for name in names]
        found = compared(
            [each.instance for each in sides], [each.plan for each in sides], list(map(Source, labels))
        )
        return found, sides, labels

    def comparison(self, asked: Comparing) -> View:
        found, (before, after), _ = self._compared(asked)
        changes = sorted(found.changes, key=lambda each: each.kind != "train")
        return views.change(before.score, after.score) | {
            "inputs": [asdict(each) for each in found.inputs[:MOST_CHANGES]],
            "changes": [asdict(each) for each in changes[:MOST_CHANGES]],
            "more": max(len(changes) - MOST_CHANGES, 0) + max(len(found.inputs) - MOST_CHANGES, 0),
        }

    def comparison_page(self, asked: Comparing) -> str:
        found, sides, labels = self._compared(asked)
        return comparison_page(found, [(each.instance, each.plan) for each in sides], labels, "")

    def simulation_page(self, _: Strict) -> str:
        if not (task := self.tasks.get("simulate")) or not task.simulation:
            raise InputError("there is no simulation yet; run one first")
        return simulation_page(task.simulation, self.files.instance.name)

    # Changing

    @contextmanager
    def _changing(self, asked: Change) -> Iterator[Scenario]:
        with self._lock:
            if asked.revision != self.workspace.revision:
                raise StaleError(
                    "another tab has changed the plan, so this was not done; the plan is now shown as it is"
                )
            yield self.workspace.scenario

    def _add(self, text: str, version: Version, **more: Any) -> View:
        self.workspace.add(text, version, **more)
        self.last = None
        return self.state()

    def _add_outcome(self, outcome: Outcome) -> View:
        if outcome.plan == self.version.plan:
            raise InputError("that changes nothing")
        return self._add(outcome.text, Version(self.version.instance, outcome.plan, outcome.evaluation))

    def edit(self, asked: Editing) -> View:
        values = dict(asked.edit)
        if isinstance(time := values.get("departure"), str):
            values["departure"] = typed_time(time, getattr(self.workspace.instance.parameters, "period", DAY))
        with self._changing(asked) as scenario:
            try:
                outcome = applied(
                    scenario.version.instance, scenario.version.plan, [edits.Edit.from_dict(values)]
                )
            except InputError as error:
                # There is one edit, and its keys are the fields of a form.
                faults = (replace(fault, source=fault.column or "", column=None) for fault in error.faults)
                raise InputError(faults) from None
            return self._add_outcome(outcome)

    def refit(self, asked: Change) -> View:
        with self._changing(asked) as scenario:
            plan = refitted(scenario.version.instance, scenario.version.plan)
            return self._add_outcome(Outcome(plan, None, ["work out the volumes and turns anew"]))

    def go(self, asked: Going) -> View:
        with self._changing(asked) as scenario:
            was, before = scenario.position, scenario.version
            self.workspace.go(asked.position)
            first, last = sorted((was, asked.position))
            what = scenario.steps[last].text if last == first + 1 else f"{last - first} edits"
            self.last = f"{'Undone' if asked.position < was else 'Redone'}: {what}", before
            return self.state()

    def change_railway(self, asked: Changing) -> View:
        """In the present scenario, or under another name in a new one. The plan follows the traffic."""
        with self._changing(asked) as scenario:
            name, before = _name(asked.scenario), scenario.version
            fork = None if name == scenario.name else self.workspace.fork(name)
            instance, text = changed(before.instance, asked.change)
            version = Version(instance, refitted(instance, before.plan, is_quiet=True))
            return self._add(text, version, change=asked.change, fork=fork)

    def copy(self, asked: Naming) -> View:
        return self._switched(asked, partial(self.workspace.copy, _name(asked.scenario)))

    def show(self, asked: Naming) -> View:
        return self._switched(asked, partial(self.workspace.show, asked.scenario))

    def delete(self, asked: Naming) -> View:
        return self._switched(asked, partial(self.workspace.delete, asked.scenario))

    def _switched(self, asked: Change, switch: Callable[[], None]) -> View:
        with self._changing(asked) as scenario:
            switch()
            if self.workspace.scenario is not scenario:
                self.last = f"Scenario {self.workspace.name}, against {scenario.name}", scenario.version
            return self.state()

    def lock(self, asked: Locking) -> View:
        with self._changing(asked) as scenario:
            known = {train.id for train in getattr(scenario.version.plan, "trains", ())}
            for name in (name for name in asked.trains if name not in known):
                raise InputError(f"{shown(name)} is not a train of the plan")
            self.workspace.lock(list(dict.fromkeys(asked.trains)))
            return self.state()

    def _proposal(self, number: int) -> Proposal:
        proposals = (*self.offered, *(each for task in list(self.tasks.values()) for each in task.proposals))
        for proposal in (each for each in proposals if each.version.number == number):
            return proposal
        raise InputError("that is no longer on offer; ask for it again")

    def take(self, asked: Taking) -> View:
        """What was found for an earlier version becomes a scenario of its own, so that it undoes no later edit."""
        with self._changing(asked) as scenario:
            proposal, fork = self._proposal(asked.version), None
            if proposal.base is not scenario.version:
                scenarios = (scenario, *self.workspace.scenarios.values())
                places = [
                    (s, n)
                    for s in scenarios
                    for n, step in enumerate(s.steps)
                    if step.version is proposal.base
                ]
                if not places:
                    raise InputError("that was found for a version of the plan that is no longer there")
                fork = self.workspace.fork(self.workspace.free_name("Optimised"), *places[0])
            self.workspace.add(proposal.text, proposal.version, fork=fork)
            self.tasks = {kind: task for kind, task in self.tasks.items() if proposal not in task.proposals}
            self.last = None
            return self.state()

    def save(self, asked: Saving) -> View:
        with self._changing(asked) as scenario:
            said, opened = save(
                self.files,
                self.workspace.instance,
                scenario.version,
                asked.name,
                asked.railway,
                as_book=asked.as_book,
                may_replace=asked.may_replace,
            )
            if opened is not None:
                self.workspace.saved_over(opened, self.files.source)
            return self.state() | {"said": said}

    # Work that takes a while

    def _start(self, asked: Change, kind: Kind, work: Callable[[Task], None]) -> View:
        with self._changing(asked) as scenario:
            if (old := self.tasks.get(kind)) and old.is_running:
                raise InputError("that is at work already; wait for it, or stop it")
            self.tasks[kind] = task = Task(scenario.version)
            task.start(work)
            return self.state()

    def suggest(self, asked: Change) -> View:
        return self._start(asked, "suggest", tasks.suggesting)

    def optimise(self, asked: Optimising) -> View:
        options = {name: getattr(asked, name) for name in ("seconds", "change_cost", "on_time")}
        return self._start(
            asked, "optimise", partial(tasks.optimising, locked=self.workspace.scenario.locked, **options)
        )

    def simulate(self, asked: Simulating) -> View:
        require_timed(self.workspace.instance, "simulate")
        return self._start(asked, "simulate", partial(tasks.simulating, runs=asked.runs))

    def stop(self, asked: Stopping) -> View:
        """One that has ended is discarded."""
        with self._lock:
            if (task := self.tasks.get(asked.kind)) and task.is_running:
                task.must_stop = True
            else:
                self.tasks.pop(asked.kind, None)
            return self.state()

    def close(self) -> None:
        """No search in Rust may outlive Python."""
        for kind, task in list(self.tasks.items()):
            task.must_stop = True
            if task.thread and kind != "suggest":
                task.thread.join(10)


def _name(text: str) -> str:
    try:
        if name := to_text(text).strip():
            return name
    except ValueError:
        pass
    raise InputError(f"{shown(text)} is no name for a scenario; give one in plain text")
