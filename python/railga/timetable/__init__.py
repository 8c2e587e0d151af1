"""Timetables: when each train leaves, when each car arrives, and which train each locomotive takes next."""

from railga.settings import AutoSettings
from railga.timetable.instance import Instance, Leg, Link, Parameters, Train, Trip, Yard
from railga.timetable.plan import Objective, Plan, Timing, Turn
from railga.timetable.settings import MipSettings

__all__ = [
    "AutoSettings",
    "Instance",
    "Leg",
    "Link",
    "MipSettings",
    "Objective",
    "Parameters",
    "Plan",
    "Timing",
    "Train",
    "Trip",
    "Turn",
    "Yard",
]
