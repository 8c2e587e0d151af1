"""Train formation: which through trains pay off under congestion, and which of them each shipment rides."""

from railga.formation.instance import CurvePoint, Instance, Link, Parameters, Shipment, Train, Yard
from railga.formation.plan import Itinerary, LinkLoad, Objective, Plan, TrainLoad
from railga.formation.settings import GaSettings, MipSettings
from railga.settings import AutoSettings

__all__ = [
    "AutoSettings",
    "CurvePoint",
    "GaSettings",
    "Instance",
    "Itinerary",
    "Link",
    "LinkLoad",
    "MipSettings",
    "Objective",
    "Parameters",
    "Plan",
    "Shipment",
    "Train",
    "TrainLoad",
    "Yard",
]
