"""Scheduled service design: which services run when, which blocks they haul, and each car's trip."""

from railga.scheduled.instance import Instance
from railga.scheduled.plan import Block, Itinerary, Leg, Objective, Plan, Run, Step, Unserved
from railga.scheduled.rows import Link, Parameters, Service, Shipment, Yard
from railga.scheduled.settings import AutoSettings, MipSettings, ScalingSettings

__all__ = [
    "AutoSettings",
    "Block",
    "Instance",
    "Itinerary",
    "Leg",
    "Link",
    "MipSettings",
    "Objective",
    "Parameters",
    "Plan",
    "Run",
    "ScalingSettings",
    "Service",
    "Shipment",
    "Step",
    "Unserved",
    "Yard",
]
