"""The service plan: blocks, trains, their days and times, and locomotives, under one cost."""

from railga.service_plan.instance import Instance, Link, Parameters, Shipment, Yard
from railga.service_plan.plan import Objective, Plan, Train, Trip
from railga.settings import AutoSettings

__all__ = [
    "AutoSettings",
    "Instance",
    "Link",
    "Objective",
    "Parameters",
    "Plan",
    "Shipment",
    "Train",
    "Trip",
    "Yard",
]
