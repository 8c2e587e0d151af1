"""Solving the scenarios of a sweep, here or on a cluster."""

import json
import time
import warnings
from collections import Counter, deque
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import replace
from itertools import takewhile
from pathlib import Path
from statistics import fmean
from typing import Any

from railga._core import VERSION
from railga.api.arguments import check_replanning, new_job
from railga.api.simulating import require_target
from railga.api.solving import bound as prove
from railga.api.solving import solve
from railga.cluster.connection import POLL, Cluster, connected, require_cluster
from railga.cluster.workers import Task, WorkerPool, is_cancelled
from railga.engine.method import Inputs
from railga.errors import ClusterError, Fault, InputError, NoPlanError, SolveWarning, shown
from railga.files.writing import plan_document
from railga.registry import problem_of
from railga.result import Interrupted
from railga.review.figures import figure_column
from railga.settings import Settings
from railga.simulation.measuring import measured
from railga.sweeps.journal import Finished
from railga.sweeps.scenarios import Closure, Scenario, grid
from railga.sweeps.table import Sweep
from railga.system.files import StrPath
from railga.system.journal import digest
from railga.tables import BaseInstance, BasePlan
from railga.tables.base import origin_of
from railga.tables.forms import json_form, json_plan
from railga.verdict import Terms, Verdict

Outcome = dict[str, object]
#: A scenario that so many workers have died under is taken to be the cause.
MOST_LOSSES = 3
#: Where an outcome holds the plan with which closures begin.
PLAN = "plan"
NOT_REACHED = "the share on time was not reached"
BEATS_OPEN = "it beats the plan with nothing closed, which could have made the same changes"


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
    on_time: Sequence[float] | None = None,
) -> Sweep:
    """Solve every combination of `parameters`, `demand` factors and `seeds`, as it is and with each closure in turn.

    With `on_time`, each is solved for each of these shares, and the chart draws cost against the share reached.
    A closed yard loses all its links; one whose hump is closed only sorts no cars.
    Each scenario begins with `start`, and weighs changes to it at `change_cost`. Without one, each closure begins with
    the plan of the same scenario with nothing closed.
    The limits hold for each scenario. What is in the `journal` file is not solved again. `progress` takes how many
    scenarios are done and how many there are. `Interrupted` and `ClusterError` carry the sweep so far.
    """
    checked = problem_of(instance).method(method).settings(settings)
    closures = _closures(closed_links, closed_yards, closed_humps)
    for share in on_time if on_time is not None and hasattr(on_time, "__iter__") else ():
        require_target(instance, share, method)
    shares = [None] if on_time is None else on_time
    scenarios = grid(instance, parameters or {}, demand, closures, _seeds(seeds), shares)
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
    common = digest(
        VERSION,
        json_form.to_document(instance),
        options,
        checked.model_dump(),
        *given,
        *[change_cost] * bool(change_cost),
    )
    keys = [digest(common, scenario.cells()) for scenario in scenarios]
    book, by_key = (
        Finished(None if journal is None else Path(journal)),
        dict(zip(keys, scenarios, strict=True)),
    )
    work = (instance, options | {"settings": checked, "threads": threads, "change_cost": change_cost})
    #: Each closure's scenario with nothing closed, if it is to begin with that one's plan.
    bases = {
        key: digest(common, replace(scenario, closed=None).cells())
        for key, scenario in by_key.items()
        if scenario.closed and start is None and key not in book.entries
    }
    needed = set(bases.values())
    waiting = {
        key: replace(
            scenario, start=start, keeps_plan=bool(closures) and start is None and not scenario.closed
        )
        for key, scenario in by_key.items()
        if key not in book.entries or (key in needed and PLAN not in book.entries[key])
    }

    def so_far() -> Sweep:
        rows = (s.cells() | book.entries[key] for key, s in by_key.items() if key in book.entries)
        found = Sweep(
            tuple(
                _with_doubts(
                    [{name: cell for name, cell in row.items() if name != PLAN} for row in rows], problem.sign
                )
            )
        )
        vars(found)["_inputs"] = origin_of(instance).files
        return found

    def with_base(key: str) -> Scenario:
        document: Any = book.entries[bases[key]].get(PLAN)
        plan = document and json_plan.from_document(
            problem.plan_type, json.loads(json.dumps(document)), "journal"
        )
        return replace(waiting[key], start=plan, keeps_start=True)

    def outcomes(batch: Mapping[str, Scenario]) -> Iterator[tuple[str, Outcome]]:
        if client is not None and batch:
            return _on_cluster(client, job.limits.threads, batch, *work)
        return ((key, _outcome(scenario, *work)) for key, scenario in batch.items())

    def all_outcomes() -> Iterator[tuple[str, Outcome]]:
        yield from outcomes({key: scenario for key, scenario in waiting.items() if key not in bases})
        yield from outcomes({key: with_base(key) for key in bases})

    tell, done = progress or (lambda done, count: None), len(by_key) - len(waiting)
    try:
        tell(done, len(by_key))
        for key, outcome in all_outcomes():
            book.add(key, outcome)
            tell(done := done + 1, len(by_key))
    except KeyboardInterrupt:
        raise Interrupted(so_far()) from None
    except ClusterError as error:
        raise ClusterError(str(error), so_far()) from None
    return so_far()


def _with_doubts(rows: Sequence[Outcome], sign: int) -> Iterator[Outcome]:
    """A closure only takes choices away."""

    def values(row: Outcome) -> str:
        return str([row[name] for name in takewhile(lambda name: name != "status", row) if name != "closed"])

    bases: dict[str, Any] = {values(row): row.get("total") for row in rows if row["closed"] is None}
    for row in rows:
        total: Any = row.get("total")
        base = bases.get(values(row))
        is_better = total is not None and base is not None and sign * (base - total) > 0.005
        yield row | {"reason": BEATS_OPEN} if is_better and "reason" not in row else row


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


def _outcome(scenario: Scenario, base: BaseInstance, options: Mapping[str, Any]) -> Outcome:
    problem, start = problem_of(base), scenario.start
    try:
        instance = scenario.instance(base)
        if start is not None and scenario.keeps_start and _is_unaffected(scenario, base, instance, start):
            share = (
                None if scenario.on_time is None else fmean(measured(instance, start, scenario.seed).shares)
            )
            bound = (
                prove(instance, time_limit=options["time_limit"], threads=options["threads"]).value
                if options["bound"]
                else None
            )
            return _figures(problem.review(instance, start), share, scenario) | {
                "bound": bound,
                "seconds": 0.0,
                "stop_reason": "unchanged",
            }
        price = options["change_cost"] if start is not None else 0.0
        with warnings.catch_warnings():
            # The row says so.
            warnings.filterwarnings("ignore", "no plan was found with", SolveWarning)
            result = solve(
                instance,
                seed=scenario.seed,
                start=start,
                on_time=scenario.on_time,
                **{**options, "change_cost": price},
            )
    except NoPlanError as error:
        return {
            "status": "infeasible" if error.proved else "no plan found",
            "reason": "; ".join(error.reasons[:3]),
        }
    except InputError as error:
        return {"status": "refused", "reason": "; ".join(map(str, error.faults[:3]))}
    return _figures(problem.review(instance, result.plan), result.on_time, scenario) | {
        "bound": result.bound,
        "seconds": round(result.seconds, 3),
        "stop_reason": result.stop_reason,
        **({PLAN: plan_document(result.plan)} if scenario.keeps_plan else {}),
    }


def _is_unaffected(scenario: Scenario, base: BaseInstance, closed: BaseInstance, plan: BasePlan) -> bool:
    """Then more search would find only what it could have found with nothing closed."""
    before, after = (
        problem_of(base).check(each, plan) for each in (replace(scenario, closed=None).instance(base), closed)
    )
    return after.feasible and after.objective == before.objective


def _figures(verdict: Verdict[Terms], on_time: float | None, scenario: Scenario) -> Outcome:
    return {
        "status": "solved",
        **({} if on_time is None else {"on_time": round(on_time, 9)}),
        **({"reason": NOT_REACHED} if on_time is not None and on_time < (scenario.on_time or 0) else {}),
        **{term: round(value, 6) for term, value in verdict.objective.as_dict().items()},
        **{figure_column(name): value for name, value in verdict.figures.items()},
        **({"cautions": len(verdict.cautions)} if verdict.figures else {}),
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
