"""The stage `service-plan`: an operating-plan instance with times and their prices, each written out to be edited."""

import warnings
from collections.abc import Mapping

from railga import operating_plan, service_plan, train_design
from railga.errors import InputError, InputWarning, warn
from railga.names import key
from railga.stages.source import assumptions
from railga.stages.timetable import ASSUMED as TIMES
from railga.tables import BaseInstance, BasePlan
from railga.tables.raw.from_python import cells_of
from railga.tables.schema import carried_by

#: For a plan that is fit to show, where the instance has none of its own: few trains reverse, and no block rides far
#: past its destination.
TIDY = {"reversal_cost": 1500, "max_block_detour": 1.15}
#: For a car, where shipments have promises.
LATE_HOUR_COST = 10
#: The tables in which an operating-plan instance may have columns of times.
CARRIERS = {"yards": operating_plan.Yard, "links": train_design.Link, "shipments": operating_plan.Shipment}


def derive(
    instance: BaseInstance, plan: BasePlan | None, parameters: Mapping[str, object]
) -> service_plan.Instance:
    if not isinstance(instance, operating_plan.Instance):
        raise InputError(
            f"service-plan is derived from an operating-plan instance, not from {instance.problem}"
        )
    if plan is not None:
        raise InputError(
            "service-plan is derived from the instance alone: give the plan to solve, with --start"
        )
    own = {
        key(header): header
        for table, declared in CARRIERS.items()
        for row in getattr(instance, table)
        for header, _ in row.extra
        if key(header) in carried_by(declared)
    }
    assumed = {
        **TIMES,
        "min_days": 7,
        **{name: value for name, value in TIDY.items() if not getattr(instance.parameters, name)},
    }
    assumed |= (
        {"late_hour_cost": LATE_HOUR_COST} if own.keys() & {key("max_minutes"), key("max_hours")} else {}
    )
    tables = {name: [cells_of(row) or {} for row in rows] for name, rows in instance.tables().items()}
    with warnings.catch_warnings():
        # The planner's other columns were named when the instance was read.
        warnings.filterwarnings("ignore", ".*have no effect", InputWarning)
        given = vars(instance.parameters) | assumed | {"train_imbalance_cost": 0}
        derived = service_plan.Instance(**tables, parameters=given).with_parameters(**parameters)
    for message in assumptions(assumed, parameters, "miles, minutes, tons and dollars"):
        warn(message)
    if (before := instance.parameters.train_imbalance_cost) and key("train_imbalance_cost") not in map(
        key, parameters
    ):
        warn(
            f"train_imbalance_cost is now 0 and not {before:,.10g}: it stood for locomotives, which are priced here"
        )
    if own:
        warn(f"these columns of your own do take effect in the service plan: {', '.join(own.values())}")
    return derived
