"""A scheduled instance: yards, links, services, shipments and parameters, and what makes them valid."""

from dataclasses import dataclass
from functools import cached_property
from typing import ClassVar

from railga.errors import shown
from railga.network.routes import both_ways
from railga.railway.audit import audit_journeys, audit_network, audit_paths
from railga.railway.instance import RailwayInstance
from railga.scheduled.candidates import candidate_services

# Pickles name these classes by this module.
from railga.scheduled.rows import MOST_PERIODS, Link, Parameters, Service, Shipment, Yard
from railga.tables import Audit


@dataclass(frozen=True, init=False, repr=False, kw_only=True)
class Instance(RailwayInstance):
    """A valid instance."""

    problem: ClassVar[str] = "scheduled"

    yards: tuple[Yard, ...]
    links: tuple[Link, ...]
    services: tuple[Service, ...] | None = None
    shipments: tuple[Shipment, ...]
    parameters: Parameters

    @classmethod
    def audit(cls, audit: Audit) -> None:
        audit_network(audit)
        audit.unique("shipments", "id")
        audit_journeys(audit, "shipments")
        audit.unique("services", "id")
        audit_paths(audit, "services")
        for position, (path, taken) in audit.cells("services", "path", "link_periods"):
            if len(taken) != len(path) - 1 > 0:
                message = f"has {len(taken)} numbers, but the path has {len(path) - 1} links"
                audit.fault("services", position, "link_periods", message, "give one for each link")
            elif not 1 <= min(taken) <= max(taken) <= MOST_PERIODS:
                message = f"has a number that is not from 1 to {MOST_PERIODS:,}"
                audit.fault("services", position, "link_periods", message, "round up to whole periods")
        for position, (path, stops) in audit.cells("services", "path", "stops"):
            for stop in [stop for stop in stops or () if stop not in path[1:-1]][:1]:
                message = f"holds {shown(stop)}, which is not between the ends of the path"
                audit.fault("services", position, "stops", message, "list only the stops on the way")
        periods = audit.parameters.get("periods")
        for table, name in (("services", "departure"), ("shipments", "ready")):
            for position, (period,) in audit.cells(table, name):
                if periods and period is not None and period >= periods:
                    remedy = f"periods run from 0 to {periods - 1}"
                    audit.fault(table, position, name, "is past the end of the cycle", remedy)

    @cached_property
    def all_services(self) -> tuple[Service, ...]:
        """`services`; or without that table, those made from routes, speeds and stops."""
        if self.services is not None:
            return self.services
        return candidate_services(self.yards, self.links, self.parameters)

    @cached_property
    def directions(self) -> dict[tuple[str, str], Link]:
        """Each link by its ends, forwards and then backwards."""
        return both_ways(self.links)

    def departures(self, service: Service) -> range:
        """The periods in which a service may leave its origin."""
        first = service.departure
        return range(self.parameters.periods) if first is None else range(first, first + 1)
