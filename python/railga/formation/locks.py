"""What a lock cannot hold."""

from railga.formation.evaluation import Evaluation
from railga.formation.instance import Instance
from railga.formation.plan import Plan
from railga.railway.figures import idle_part


def idle_locks(instance: Instance, lock: Plan, plan: Plan) -> list[str]:
    loads = Evaluation(instance, lock)
    trains = (train.id for train in lock.trains if loads.trains.get(train.id) not in loads.on_train)
    links = (
        f"{k.origin} > {k.destination}"
        for k in lock.links
        if not loads.on_link.get((k.origin, k.destination))
    )
    return [
        *idle_part("shipment", (entry.id for entry in lock.shipments if not entry.trains), "give its trains"),
        *idle_part("train", trains, "a train runs only for its cars, so lock a shipment that rides it"),
        *idle_part("link", links, "its load follows from the shipments; to limit it, set its max_cars"),
    ]
