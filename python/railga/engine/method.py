"""A way to solve a problem: what it takes, and what it gives."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Generic, TypeVar

from railga.engine.found import Found
from railga.engine.job import Job
from railga.errors import Fault, InputError
from railga.settings import Settings
from railga.tables import BaseInstance, BasePlan
from railga.tables.base import InstanceT, PlanT

SettingsT = TypeVar("SettingsT", bound=Settings)
GivenSettings = Settings | Mapping[str, object] | None


@dataclass(frozen=True)
class Inputs(Generic[InstanceT, PlanT]):
    """An instance, with a plan to begin from and a part of a plan to keep. The lock keeps every rule by itself."""

    instance: InstanceT
    start: PlanT | None = None
    lock: PlanT | None = None

    def start_keeps_lock(self) -> bool:
        """Whether each row of the lock, if there is one, is a row of the start."""
        tables = vars(self.lock).items() if self.lock else ()
        return all(set(rows) <= set(getattr(self.start, name, ())) for name, rows in tables if rows)


class Method(Generic[InstanceT, PlanT]):
    """`prices_changes` says whether it heeds the job's `change_cost`."""

    def __init__(
        self,
        settings: type[SettingsT],
        run: Callable[[Inputs[InstanceT, PlanT], Job, SettingsT], Found[PlanT]],
        *,
        prices_changes: bool = False,
    ) -> None:
        def run_with(inputs: Inputs[InstanceT, PlanT], job: Job, given: GivenSettings) -> Found[PlanT]:
            return run(inputs, job, _checked(settings, given))

        self._settings: type[Settings] = settings
        self.run, self.prices_changes = run_with, prices_changes

    def settings(self, given: GivenSettings = None) -> Settings:
        """Raises `InputError` unless they are this method's."""
        return _checked(self._settings, given)


AnyInputs = Inputs[BaseInstance, BasePlan]
AnyMethod = Method[BaseInstance, BasePlan]


def _checked(declared: type[SettingsT], given: GivenSettings) -> SettingsT:
    if isinstance(given, declared):
        return given
    if given is None or isinstance(given, Mapping):
        return declared(**(given or {}))
    remedy = f"pass a dict or {declared.__name__}, or choose the method that they belong to"
    raise InputError(
        Fault(value=type(given).__name__, message="are not this method's settings", remedy=remedy)
    )
