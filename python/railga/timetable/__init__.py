"""Timetables: when each train leaves, when each car arrives, and which train each locomotive takes next."""

from railga.settings import AutoSettings
from railga.timetable.instance import Closure, Instance, Leg, Link, Parameters, Train, Trip, Yard
from railga.timetable.plan import Meet, Objective, Plan, Timing, Turn
from railga.timetable.settings import MipSettings

__all__ = [
    "AutoSettings",
    "Closure",
    "Instance",
    "Leg",
    "Link",
    "Meet",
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
