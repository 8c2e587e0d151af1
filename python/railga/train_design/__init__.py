"""Train design: which trains run, and which blocks ride each."""

from railga.settings import AutoSettings
from railga.train_design.instance import Block, CrewSegment, Instance, Link, Parameters, Yard
from railga.train_design.plan import Leg, Missed, Objective, Plan, Run, Train, Trip
from railga.train_design.settings import DecodeSettings, GaSettings, MipSettings
from railga.train_design.solve import decode

__all__ = [
    "AutoSettings",
    "Block",
    "CrewSegment",
    "DecodeSettings",
    "GaSettings",
    "Instance",
    "Leg",
    "Link",
    "MipSettings",
    "Missed",
    "Objective",
    "Parameters",
    "Plan",
    "Run",
    "Train",
    "Trip",
    "Yard",
    "decode",
]
