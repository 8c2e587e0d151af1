"""A planner's work: scenarios, each a list of steps that can be undone. Each change first goes to the journal.

The journal holds results and not edits, so it gives the same plans in any later release. Each entry names what to `do`.
"""

import json
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

from pydantic import TypeAdapter

from railga.errors import InputError, refusal, shown, warn
from railga.registry import problem_of
from railga.system.journal import Journal, digest
from railga.tables import BaseInstance, BasePlan
from railga.tables.forms import json_form, json_plan
from railga.workbench.patches import patch_of, patched
from railga.workbench.railways import RailwayChange, changed
from railga.workbench.versions import Version

BASE, REOPENED = "Base", "From the file"
_CHANGE = TypeAdapter[RailwayChange](RailwayChange)
Entry = Mapping[str, Any]


@dataclass(frozen=True)
class Step:
    """`cost` is by how much it changed the total, when it was made."""

    text: str
    version: Version
    cost: float | None = None


@dataclass
class Scenario:
    """Its first step is the plan as it was opened. Those after `position` have been undone."""

    name: str
    steps: list[Step]
    position: int = 0
    locked: list[str] = field(default_factory=list)

    @property
    def version(self) -> Version:
        return self.steps[self.position].version


class Workspace:
    def __init__(
        self,
        instance: BaseInstance,
        plan: BasePlan | None,
        path: Path,
        first_plan: Callable[[], BasePlan],
        source: str = "",
    ) -> None:
        """With what the journal at `path` holds. `first_plan` is called if there is neither that nor a `plan`.

        `source` stands for the file of that plan.
        """
        self.instance, self.journal = instance, Journal(path, "workbench")
        self.scenarios: dict[str, Scenario] = {}
        self.name, self.revision = BASE, 0
        #: The digests of the instance, and of each plan and source that the plan's file is known to have been.
        self._railway, self._plans = digest(json_form.to_document(instance)), set[str]()
        self._railway_was, self._unwritten = self._railway, list[Entry]()
        for number, line in enumerate(self.journal.lines, 2):
            try:
                self._apply(json.loads(line))
            except (ValueError, LookupError, TypeError, AttributeError, RecursionError, StopIteration):
                remedy = "move it away to begin afresh, or remove that line and those after it"
                raise refusal(path, "is damaged, or is of another problem", remedy, row=number) from None
        self.journal.lines = []
        if self._railway_was != self._railway:
            warn(
                "the railway has changed since the last edit; the plans are costed on it as it is now. "
                "If its traffic has changed, a button under Check lets their volumes follow"
            )
            self._unwritten.append({"do": "railway", "railway": self._railway})
        if not self.scenarios or (plan is not None and source not in self._plans):
            self._open(plan or first_plan(), "The plan as opened" if plan else "A quick first plan", source)

    def _open(self, plan: BasePlan, text: str, source: str) -> None:
        """Nothing is written until there is a change to keep."""
        if (own := digest(document := json_plan.to_document(plan))) in self._plans:
            return
        name = self.free_name(REOPENED) if self.scenarios else BASE
        if self.scenarios:
            warn(
                f"the plan's file gives another plan, which is now the scenario {shown(name)}; the others are kept"
            )
        entry = {"do": "open", "problem": plan.problem, "scenario": name, "text": text, "plan": document}
        self._unwritten.append(entry := entry | {"digest": own, "source": source, "railway": self._railway})
        self._apply(entry, Version(self.instance, plan))

    @property
    def scenario(self) -> Scenario:
        return self.scenarios[self.name]

    def free_name(self, wanted: str) -> str:
        names = (
            f"{wanted} {number}" if number > 1 else wanted for number in range(1, len(self.scenarios) + 2)
        )
        return next(name for name in names if name not in self.scenarios)

    def named(self, name: str) -> Scenario:
        if name not in self.scenarios:
            raise InputError(f"{shown(name)} is not a scenario; choose from {', '.join(self.scenarios)}")
        return self.scenarios[name]

    def add(
        self, text: str, version: Version, *, change: RailwayChange | None = None, fork: Entry | None = None
    ) -> None:
        """A step, in place of those that were undone; or with `fork`, the first of a new scenario."""
        before = self.named(fork["from"]).steps[fork["position"]].version if fork else self.scenario.version
        entry = {
            "do": "step",
            "text": text,
            "cost": round(version.score.terms["total"] - before.score.terms["total"], 6),
            "patch": patch_of(before.plan, version.plan),
            **({"change": change.model_dump()} if change else {}),
            **({"fork": fork} if fork else {}),
        }
        self._commit(entry, version)

    def fork(self, name: str, origin: Scenario | None = None, position: int | None = None) -> Entry:
        """For a new scenario that begins as a copy of one up to some step, by default the present."""
        if name in self.scenarios:
            raise InputError(f"{shown(name)} is a scenario already; give the new one another name")
        origin = origin or self.scenario
        return {
            "scenario": name,
            "from": origin.name,
            "position": origin.position if position is None else position,
        }

    def copy(self, name: str) -> None:
        self._commit({"do": "copy", "fork": self.fork(name)})

    def go(self, position: int) -> None:
        if not 0 <= position < len(self.scenario.steps):
            raise InputError(f"there is nothing to {'undo' if position < 0 else 'redo'}")
        self._commit({"do": "go", "position": position})

    def show(self, name: str) -> None:
        self._commit({"do": "show", "scenario": self.named(name).name})

    def delete(self, name: str) -> None:
        if list(self.scenarios) == [self.named(name).name]:
            raise InputError("the only scenario cannot be deleted")
        self._commit({"do": "delete", "scenario": name})

    def lock(self, trains: Sequence[str]) -> None:
        self._commit({"do": "lock", "trains": list(trains)})

    def saved_over(self, plan: BasePlan, source: str) -> None:
        """The plan's file now holds this, which is no change by another hand."""
        self._commit({"do": "saved", "digest": digest(json_plan.to_document(plan)), "source": source})

    def _commit(self, entry: Entry, version: Version | None = None) -> None:
        self.journal.add(*self._unwritten, entry)
        self._unwritten = []
        self._apply(entry, version)

    def _apply(self, entry: Entry, version: Version | None = None) -> None:
        """`version` is the one that it leads to, if the caller has that."""
        place, self.revision = str(self.journal.path), self.revision + 1
        self._railway_was = entry.get("railway", self._railway_was)
        self._plans.update(entry[key] for key in ("digest", "source") if entry.get(key))
        if fork := entry.get("fork"):
            origin, self.name = self.scenarios[fork["from"]], fork["scenario"]
            steps = origin.steps[: fork["position"] + 1]
            self.scenarios[self.name] = replace(origin, name=self.name, steps=steps, position=len(steps) - 1)
        match entry["do"]:
            case "open":
                if entry["problem"] != self.instance.problem:
                    raise ValueError
                plan_type, self.name = problem_of(self.instance).plan_type, entry["scenario"]
                version = version or Version(
                    self.instance, json_plan.from_document(plan_type, entry["plan"], place)
                )
                self.scenarios[self.name] = Scenario(self.name, [Step(entry["text"], version)])
            case "step":
                scenario, before = self.scenario, self.scenario.version
                version = version or Version(
                    _railway_after(before, entry), patched(before.plan, entry["patch"], place)
                )
                scenario.position += 1
                scenario.steps[scenario.position :] = [Step(entry["text"], version, entry["cost"])]
            case "go":
                self.scenario.position = range(len(self.scenario.steps))[entry["position"]]
            case "show":
                self.name = self.scenarios[entry["scenario"]].name
            case "delete":
                del self.scenarios[entry["scenario"]]
                self.name = self.name if self.name in self.scenarios else next(iter(self.scenarios))
            case "lock":
                self.scenario.locked = list(entry["trains"])
            case "copy" | "saved" | "railway":
                pass
            case _:
                raise ValueError


def _railway_after(before: Version, entry: Entry) -> BaseInstance:
    if "change" not in entry:
        return before.instance
    change = _CHANGE.validate_python(entry["change"])
    try:
        return changed(before.instance, change)[0]
    except InputError as error:
        warn(f"the change {shown(entry['text'])} can no longer be made, and has no effect: {error}")
        return before.instance
