"""A plan on a railway, with what follows from it. Only the last few that were looked at keep all of that."""

import threading
from collections import deque
from collections.abc import Callable, Mapping
from itertools import count
from typing import Any, NamedTuple, TypeVar
from weakref import WeakValueDictionary

from railga.engine.picture import Picture
from railga.errors import InputError
from railga.registry import problem_of
from railga.review.operation import Operation
from railga.tables import BaseInstance, BasePlan
from railga.tables.forms.sheets import Sheet
from railga.verdict import Terms, Verdict

ValueT = TypeVar("ValueT")
MOST_KEPT = 3

_numbers, _known, _lately = count(1), WeakValueDictionary[int, "Version"](), deque["Version"]()
_lock = threading.Lock()


class Score(NamedTuple):
    terms: Mapping[str, float]
    figures: Mapping[str, float]
    breaches: int


class Version:
    def __init__(self, instance: BaseInstance, plan: BasePlan, evaluation: object = None) -> None:
        """`evaluation` is the plan's, if the caller has it."""
        self.instance, self.plan, self.problem = instance, plan, problem_of(instance)
        self._score: Score | None = None
        self._work: dict[str, Any] = {}
        with _lock:
            self.number = next(_numbers)
            _known[self.number] = self
        if evaluation is not None:
            self.kept("evaluation", lambda: evaluation)

    @staticmethod
    def numbered(number: int) -> "Version":
        if (found := _known.get(number)) is None:
            raise InputError("that version of the plan is no longer there; ask for it again")
        return found

    def kept(self, name: str, make: Callable[[], ValueT]) -> ValueT:
        with _lock:
            work = self._work
            if self in _lately:
                _lately.remove(self)
            _lately.append(self)
            # Freeing one takes a while, so that is left until an edit's cost has been shown.
            while len(_lately) > MOST_KEPT * (1 if name == "picture" else 2):
                _lately.popleft()._work = {}
        if name not in work:
            work[name] = make()
        found: ValueT = work[name]
        return found

    @property
    def evaluation(self) -> Any:
        return self.kept("evaluation", lambda: self.problem.evaluate(self.instance, self.plan))

    @property
    def verdict(self) -> Verdict[Terms]:
        return self.kept(
            "verdict", lambda: self.problem.reviewed(self.evaluation, self.problem.judge(self.evaluation))
        )

    @property
    def operation(self) -> Operation:
        found = self.problem.operation_of(self.evaluation)
        assert found is not None
        return found

    @property
    def picture(self) -> Picture:
        return self.kept("picture", lambda: self.problem.depict(self.evaluation))

    @property
    def sheets(self) -> dict[str, Sheet]:
        return self.kept("sheets", lambda: self.problem.tables(self.evaluation, self.verdict))

    @property
    def score(self) -> Score:
        if self._score is None:
            verdict = self.verdict
            self._score = Score(verdict.objective.as_dict(), verdict.figures, len(verdict.violations))
        return self._score
