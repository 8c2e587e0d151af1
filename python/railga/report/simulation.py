"""A simulation's report: where cars are lost, the spread of transit times, and the cars that wait."""

import numpy as np

from railga.report.page import filled_page, map_data
from railga.simulation.arrays import FIRST_DAYS, LAST_DAYS
from railga.simulation.picture import depict
from railga.simulation.result import Simulation, backlog_lines, outcome_of
from railga.simulation.sheets import tabulate
from railga.simulation.sums import CAUSES

#: The page draws these instead.
CHARTED = ("causes", "transit_times", "waiting")


def simulation_page(simulation: Simulation, title: str) -> str:
    outcome = outcome_of(simulation)
    sums, yards = outcome.sums, list(outcome.names.items())
    worst = np.lexsort((-sums.waiting.sum(axis=1), -sums.backlog.sum(axis=1)))
    data = map_data(outcome.plan.instance, depict(simulation)) | {
        "tables": {name: sheet for name, sheet in tabulate(outcome).items() if name not in CHARTED},
        "causes": [
            (CAUSES[cause], cars) for cause, cars in simulation.causes.items() if cars or cause != "long_plan"
        ],
        "hours": sums.hours.round(2).tolist(),
        "waiting": [
            (*yards[n], sums.waiting[n].round(1).tolist(), sums.backlog[n].round(1).tolist())
            for n in worst
            if sums.waiting[n].any()
        ],
        "counted": (FIRST_DAYS + 1, outcome.days - LAST_DAYS),
        "growing": backlog_lines(simulation),
        "warnings": simulation.warnings,
        "method": outcome.method_text(),
    }
    return filled_page(title or "Simulation", "simulation", ["spread.html"], "simulation.js", data)
