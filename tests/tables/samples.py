"""One small instance of our own, as a folder and as a RAS file, and helpers to vary it."""

from pathlib import Path

import pytest

from railga.errors import Fault, InputError
from railga.files.reading import read

FILES = {
    "parameters.csv": (
        "name,value\nproblem,train-design\ntrain_start_cost,300\ntrain_distance_cost,8\n"
        "car_distance_cost,0.5\nwork_event_cost,200\nmissed_car_cost,4000\nmax_swaps_per_block,2\n"
    ),
    "yards.csv": "id,swap_cost,name\nÅs,20,Ås über Müllerstraße\n007,35.5,Château d'Éole\n262,0,Quay\n",
    "links.csv": "from,to,distance,max_length,max_trains\nÅs,007,12.5,7000,4\n007,262,1250.5,,\n",
    "crew_segments.csv": "id,from,to,path\n1,Ås,262,Ås > 007 > 262\n2,007,262,\n",
    "blocks.csv": "id,origin,destination,cars,length,weight\nB1,Ås,262,12,700.5,900\n",
}

RAS = """\
"Network Nodes";;;;;;
"Node";"BlockSwap Cost";;;;;
11;25;;;;;
12;45;;;;;
13;65;;;;;
;;;;;;
"Blocks";;;;;;
"BlockID";"Origin";"Destination";"# of Cars";"Total Length (Feet)";"Total Tonnage (Tons)";"Shortest Distance (Miles)"
7;11;13;21;1234;1700;unknown
;;;;;;
"Network";;;;;;
"Origin";"Destination";"Distance";"Max Train Length(Feet)";"Max Tonnage (Tons)";"Max # of Trains";
11;12;61.5;7100;9100;5;
12;13;38;6200;8200;7;
;;;;;;
"Crew Segments";;;;;;
"Node1";"Node2";;;;;
11;13;;;;;
13;12;;;;;
;;;;;;
"Parameters";;;;;;
"Parameters";"Values";;;;;
"Crew Imbalance Penalty per imbalance";510;;;;;
"Train Imbalance Penalty per imbalance";920;;;;;
"Train travel cost per mile";9;;;;;
"Car travel cost per mile";0.4;;;;;
"Cost per work event";210;;;;;
"Maximum Blocks per train";6;;;;;
"Maximum Block swaps per block";2;;;;;
"Maximum intermediate work events per train";5;;;;;
"Train start Cost";330;;;;;
"Missed cost per railcar";4100;;;;;
"""


def save(folder: Path, encoding: str = "utf-8", **changed: str | None) -> Path:
    """Write the sample, with the named tables replaced, added or (as `None`) left out."""
    folder.mkdir(exist_ok=True)
    for name, text in (FILES | {f"{name}.csv": text for name, text in changed.items()}).items():
        if text is not None:
            (folder / name).write_bytes(text.encode(encoding))
    return folder


def faults_of(path: Path, **options) -> tuple[Fault, ...]:
    with pytest.raises(InputError) as caught:
        read(path, **options)
    return caught.value.faults
