"""A plan follows changed traffic: its blocks and trains stay, and their volumes are worked out anew."""

import math
from collections import defaultdict
from collections.abc import Callable
from dataclasses import replace
from functools import partial
from typing import Any

from railga import service_plan, timetable
from railga.editing.blocks import Chains, cheapest_chain, fits, no_chain_reason, recut_all
from railga.editing.context import Designed, context_of, require_editable
from railga.editing.draft import Draft
from railga.editing.finishing import finished
from railga.editing.rides import rehome
from railga.editing.timing import can_be_held, dwell
from railga.editing.turns import cheapest_turns
from railga.errors import refusal, warn
from railga.operating_plan.read_sheets import MEASURES
from railga.railway.figures import named
from railga.service_plan.evaluation import Evaluation as Service
from railga.tables import BaseInstance, BasePlan
from railga.timetable.evaluation import Evaluation
from railga.verdict import first_of_each


def refitted(instance: BaseInstance, plan: BasePlan, *, is_quiet: bool = False) -> BasePlan:
    """It names the traffic that is new or gone, unless it `is_quiet` about the new."""
    require_editable(instance, "refit")
    if isinstance(instance, timetable.Instance) and isinstance(plan, timetable.Plan):
        return replace(plan, turns=cheapest_turns(Evaluation(instance, plan)))
    assert isinstance(instance, Designed)
    draft = Draft(context_of(instance), plan)
    kind, (new, gone) = (
        ("shipment", _shipments(draft)) if draft.context.sorting else ("block", _blocks(draft))
    )
    for name, train in draft.trains.items():
        # A book keeps the stop of a work event that has gone.
        least = dwell(draft.context, train, draft.load(name).works) if getattr(train, "holds", None) else []
        held = zip(range(1, len(least) - 1), getattr(train, "holds", None) or (), strict=False)
        if any(hold and not can_be_held(draft.context, train, stop, least[stop]) for stop, hold in held):
            draft.touch(name)
    if new and not is_quiet:
        warn(
            f"the plan did not know {named(kind, new)}, which now take the cheapest way that it offers, if any"
        )
    if gone:
        warn(f"the instance does not have the plan's {named(kind, gone)}, which were left out")
    return finished(draft)[0]


def _blocks(draft: Draft) -> tuple[list[str], list[str]]:
    known = first_of_each((*draft.base.blocks, *draft.base.missed))
    rehome(draft, new := [name for name in draft.pieces if name not in known])
    return new, [name for name in known if name not in draft.pieces]


def _shipments(draft: Draft) -> tuple[list[str], list[str]]:
    context, new = draft.context, []
    gone = [name for name in draft.routings if name not in context.shipments]
    keys = list(draft.cuts if context.operating else draft.held)
    chains, origins = Chains(draft, keys), {(key.origin, key.traffic_class) for key in keys}
    for name in gone:
        del draft.routings[name]
    for name, shipment in context.shipments.items():
        routing, via = draft.routings.get(name), draft.via(name)
        if routing is None or (via and (via[0], via[-1]) != (shipment.origin, shipment.destination)):
            via = chains.with_room(name) or cheapest_chain(context, name, partial(chains.onward, name))
            draft.route(name, via, None if via else no_chain_reason(context, name, origins))
            new.append(name)
        elif via and routing.cars is not None and routing.cars >= shipment.cars:
            draft.route(name, via)
    if context.operating:
        tripped = defaultdict[str, float](float)
        for trip in getattr(draft.base, "trips", ()):
            tripped[trip.shipment] += trip.cars
        resized = (
            n
            for n in context.shipments
            if tripped and not math.isclose(tripped[n], draft.served(n), rel_tol=1e-9)
        )
        changed = {key for name in resized for key in draft.keys_of(name)} | draft.changed_blocks
        recut_all(draft, changed | {key for key in {*draft.cuts, *draft.held} if not fits(draft, key)})
    return new, gone


def completed(
    instance: BaseInstance | None, plan: BasePlan, has: Callable[[str], bool], place: str
) -> BasePlan:
    """With what its sheets leave out: shipments' ways, pieces' sizes or turns. `has` says whether it has a sheet."""
    tables: Any = plan
    pieces = getattr(plan, "pieces", ())
    lacks_sizes = any(math.isnan(piece.cars + piece.length + piece.weight) for piece in pieces)
    if lacks_sizes or (pieces and not has("shipment_trips")):
        if instance is None:
            raise refusal(
                place, "leaves out shipments or pieces, which follow from its instance", "pass instance="
            )
        sized = (replace(p, **{m: 0.0 for m in MEASURES if math.isnan(getattr(p, m))}) for p in pieces)
        return refitted(instance, replace(tables, pieces=tuple(sized)), is_quiet=not tables.shipments)
    # A lock may have the times of only some trains, and needs no turns.
    if hasattr(plan, "turns") and not has("turns"):
        if isinstance(instance, timetable.Instance) and {t.id for t in instance.trains} <= {
            t.id for t in tables.trains
        }:
            return refitted(instance, plan)
        if (
            isinstance(instance, service_plan.Instance)
            and pieces
            and all(t.departure is not None for t in tables.trains)
        ):
            return replace(tables, turns=cheapest_turns(Service(instance, tables).times))  # type: ignore[no-any-return]
    return plan
