"""The operating plan: blocking and train design together, from shipments to trains."""

from railga.operating_plan.instance import Instance, Parameters, Shipment, Yard
from railga.operating_plan.plan import Objective, Piece, Plan
from railga.operating_plan.solve import AutoSettings

__all__ = ["AutoSettings", "Instance", "Objective", "Parameters", "Piece", "Plan", "Shipment", "Yard"]
