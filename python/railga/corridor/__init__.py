"""Corridor routing: which unit-train flows are served, and which side of each loop they take."""

from railga.corridor.instance import Flow, Instance, Loop, Parameters
from railga.corridor.plan import Objective, Plan, Routing
from railga.corridor.settings import GaSettings, MipSettings
from railga.settings import AutoSettings

__all__ = [
    "AutoSettings",
    "Flow",
    "GaSettings",
    "Instance",
    "Loop",
    "MipSettings",
    "Objective",
    "Parameters",
    "Plan",
    "Routing",
]
