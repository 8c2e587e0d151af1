"""What the stages ask of the plan that they begin from, and take over from its instance."""

from collections.abc import Iterable, Iterator, Mapping

from railga.errors import Fault, InputError
from railga.names import key
from railga.verdict import Terms, Verdict


def require_feasible(verdict: Verdict[Terms]) -> None:
    if verdict.violations:
        remedy = "mend the plan, or solve again with it as the start"
        raise InputError(
            Fault(source="the plan", message=v.message, remedy=remedy) for v in verdict.violations
        )


def assumptions(assumed: Mapping[str, object], given: Iterable[str], units: str) -> Iterator[str]:
    keys = set(map(key, given))
    if used := [f"{name}={value}" for name, value in assumed.items() if key(name) not in keys]:
        yield f"these were assumed, in {units}: {', '.join(used)}; give your own with --set"
