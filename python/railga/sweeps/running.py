"""Solving the scenarios of a sweep, here or on a cluster."""

import hashlib
import json
import time
from collections import Counter, deque
from collections.abc import Callable, Iterator, Mapping, Sequence
from pathlib import Path
from typing import Any

from railga._core import VERSION
from railga.api.arguments import check_replanning, new_job
from railga.api.solving import solve
from railga.cluster.connection import POLL, Cluster, connected, require_cluster
from railga.cluster.workers import Task, WorkerPool, is_cancelled
from railga.engine.method import Inputs
from railga.errors import ClusterError, Fault, InputError, NoPlanError, shown
from railga.files.writing import plan_document
from railga.registry import problem_of
from railga.result import Interrupted
from railga.review.figures import figure_column
from railga.settings import Settings
from railga.sweeps.journal import Journal
from railga.sweeps.scenarios import Closure, Scenario, grid
from railga.sweeps.table import Sweep
from railga.system.files import StrPath
from railga.tables import BaseInstance, BasePlan
from railga.tables.base import origin_of
from railga.tables.forms import json_form, json_plan

Outcome = dict[str, object]
#: A scenario that so many workers have died under is taken to be the cause.
MOST_LOSSES = 3


def sweep(
    instance: BaseInstance,
    *,
    parameters: Mapping[str, Sequence[object]] | None = None,
    demand: Sequence[float] = (1.0,),
    closed_links: Sequence[tuple[str, str]] = (),
    closed_yards: Sequence[str] = (),
    closed_humps: Sequence[str] = (),
    seeds: Sequence[int] = (0,),
    method: str = "auto",
    time_limit: float | None = None,
    iterations: int | None = None,
    threads: int | None = None,
    settings: Settings | Mapping[str, object] | None = None,
    bound: bool = False,
    client: Cluster | None = None,
    journal: StrPath | None = None,
    progress: Callable[[int, int], object] | None = None,
    start: BasePlan | None = None,
    change_cost: float = 0.0,
) -> Sweep:
    """Solve every combination of `parameters`, `demand` factors and `seeds`, as it is and with each closure in turn.

    A closed yard loses all its links; one whose hump is closed only sorts no cars.
    Each scenario begins with `start`, and weighs changes to it at `change_cost`. Without one, a sweep with closures
    first solves the instance as it is, and begins with that plan.
    The limits hold for each scenario. What is in the `journal` file is not solved again. `progress` takes how many
    scenarios are done and how many there are. `Interrupted` and `ClusterError` carry the sweep so far.
    """
    checked = problem_of(instance).method(method).settings(settings)
    closures = _closures(closed_links, closed_yards, closed_humps)
    scenarios = grid(instance, parameters or {}, demand, closures, _seeds(seeds))
    job = new_job(time_limit=time_limit, iterations=iterations, threads=threads)
    options: dict[str, Any] = {
        "method": method,
        "time_limit": job.clock.limit,
        "iterations": job.limits.iterations,
        "bound": bound,
    }
    if client is not None:
        require_cluster(client)
    problem = problem_of(instance)
    start = None if start is None else problem.own_plan(start)
    check_replanning(
        Inputs(instance, start or (problem.plan_type() if closures else None), None),
        problem.method(method),
        change_cost,
    )
    given = [] if start is None else [plan_document(start)]
    common = _digest(
        VERSION,
        json_form.to_document(instance),
        options,
        checked.model_dump(),
        *given,
        *[change_cost] * bool(change_cost),
    )
    keys = [_digest(common, scenario.cells()) for scenario in scenarios]
    book, by_key = (
        Journal(None if journal is None else Path(journal)),
        dict(zip(keys, scenarios, strict=True)),
    )
    waiting = {key: scenario for key, scenario in by_key.items() if key not in book.entries}
    work = (instance, options := options | {"settings": checked, "threads": threads})

    def so_far() -> Sweep:
        rows = (s.cells() | book.entries[key] for key, s in by_key.items() if key in book.entries)
        found = Sweep(tuple(rows))
        vars(found)["_inputs"] = origin_of(instance).files
        return found

    tell, done = progress or (lambda done, count: None), len(by_key) - len(waiting)
    try:
        tell(done, len(by_key))
        if start is None and closures and waiting:
            start = _base_plan(instance, options | {"bound": False}, scenarios[0].seed, book, common)
        options |= {} if start is None else {"start": start, "change_cost": change_cost}
        here = ((key, _outcome(scenario, *work)) for key, scenario in waiting.items())
        for key, outcome in (
            here if client is None or not waiting else _on_cluster(client, job.limits.threads, waiting, *work)
        ):
            book.add(key, outcome)
            tell(done := done + 1, len(by_key))
    except KeyboardInterrupt:
        raise Interrupted(so_far()) from None
    except ClusterError as error:
        raise ClusterError(str(error), so_far()) from None
    return so_far()


def _base_plan(
    instance: BaseInstance, options: Mapping[str, Any], seed: int, book: Journal, common: str
) -> BasePlan | None:
    """It is kept in the journal, so that a sweep which is resumed begins with the same."""
    if (key := _digest(common, "base", seed)) not in book.entries:
        try:
            book.add(
                key, {"status": "solved", "plan": plan_document(solve(instance, seed=seed, **options).plan)}
            )
        except (NoPlanError, InputError):
            return None
    document: Any = book.entries[key]["plan"]
    return json_plan.from_document(
        problem_of(instance).plan_type, json.loads(json.dumps(document)), str(book.path)
    )


def _closures(links: Sequence[tuple[str, str]], yards: Sequence[str], humps: Sequence[str]) -> list[Closure]:
    faults = [
        Fault(source="closed_links", value=shown(link), message="is not a pair of yards")
        for link in links
        if not isinstance(link, tuple | list) or len(link) != 2
    ]
    for name, given in (("closed_yards", yards), ("closed_humps", humps)):
        if isinstance(given, str):
            faults.append(Fault(source=name, value=shown(given), message="is not a list of yards"))
    if faults:
        raise InputError(faults)
    return [
        *(Closure("link", (str(a), str(b))) for a, b in links),
        *(Closure("yard", (str(yard),)) for yard in yards),
        *(Closure("hump", (str(yard),)) for yard in humps),
    ]


def _seeds(seeds: Sequence[int]) -> Sequence[int]:
    for seed in seeds if hasattr(seeds, "__iter__") else ():
        new_job(time_limit=None, threads=None, seed=seed)
    return seeds


def _digest(*parts: object) -> str:
    return hashlib.sha256(json.dumps(parts, sort_keys=True, default=str).encode()).hexdigest()[:32]


def _outcome(scenario: Scenario, base: BaseInstance, options: Mapping[str, Any]) -> Outcome:
    try:
        result = solve(scenario.instance(base), seed=scenario.seed, **options)
    except NoPlanError as error:
        return {
            "status": "infeasible" if error.proved else "no plan found",
            "reason": "; ".join(error.reasons[:3]),
        }
    except InputError as error:
        return {"status": "refused", "reason": "; ".join(map(str, error.faults[:3]))}
    review = problem_of(result.instance).review(result.instance, result.plan)
    figures = {term: round(value, 6) for term, value in result.objective.as_dict().items()}
    return {
        "status": "solved",
        **figures,
        **{figure_column(name): value for name, value in review.figures.items()},
        **({"cautions": len(review.cautions)} if review.figures else {}),
        "bound": result.bound,
        "seconds": round(result.seconds, 3),
        "stop_reason": result.stop_reason,
    }


def _outcome_on_worker(scenario: Scenario, base: BaseInstance, options: Mapping[str, Any]) -> Outcome:
    cancelled = is_cancelled()
    return _outcome(scenario, base, {**options, "progress": lambda _: cancelled()})


def _on_cluster(
    target: Cluster,
    local_workers: int,
    scenarios: Mapping[str, Scenario],
    base: BaseInstance,
    options: Mapping[str, Any],
) -> Iterator[tuple[str, Outcome]]:
    """Each worker solves one scenario at a time. One whose worker is lost goes to the back of the queue."""
    queue, losses, running = deque(scenarios), Counter[str](), dict[str, Task]()
    with connected(target, local_workers, lambda: False) as client, WorkerPool(client) as pool:
        while queue or running:
            for worker, threads in pool.workers().items():
                if queue and all(task.worker != worker for task in running.values()):
                    own = {**options, "threads": min(threads, options["threads"] or threads)}
                    key = queue.popleft()
                    running[key] = pool.start(worker, _outcome_on_worker, scenarios[key], base, own)
            time.sleep(POLL)
            for key in [key for key, task in running.items() if pool.has_ended(task)]:
                if (outcome := pool.collect(running.pop(key))) is not None:
                    yield key, outcome
                    continue
                queue.append(key)
                losses[key] += 1
                if losses[key] >= MOST_LOSSES:
                    raise ClusterError(
                        f"workers keep dying on the scenario {scenarios[key].cells()}; check their memory"
                    )
