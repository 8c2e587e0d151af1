"""The names used by the files of the INFORMS RAS 2011 competition, which are read as they are."""

from railga.tables.forms.sections import Section, SectionedForm

RAS_2011 = SectionedForm(
    "train-design",
    (
        Section("Network Nodes", "yards", {"Node": "id", "BlockSwap Cost": "swap_cost"}),
        Section(
            "Blocks",
            "blocks",
            {
                "BlockID": "id",
                "Origin": "origin",
                "Destination": "destination",
                "# of Cars": "cars",
                "Total Length (Feet)": "length",
                "Total Tonnage (Tons)": "weight",
                # It disagrees with the network for nearly half of the competition's blocks.
                "Shortest Distance (Miles)": None,
            },
        ),
        Section(
            "Network",
            "links",
            {
                "Origin": "from",
                "Destination": "to",
                "Distance": "distance",
                "Max Train Length(Feet)": "max_length",
                "Max Tonnage (Tons)": "max_weight",
                "Max # of Trains": "max_trains",
            },
        ),
        Section("Crew Segments", "crew_segments", {"Node1": "from", "Node2": "to"}, numbered=True),
        Section(
            "Parameters",
            "parameters",
            {
                "Crew Imbalance Penalty per imbalance": "crew_imbalance_cost",
                "Train Imbalance Penalty per imbalance": "train_imbalance_cost",
                "Train travel cost per mile": "train_distance_cost",
                "Car travel cost per mile": "car_distance_cost",
                "Cost per work event": "work_event_cost",
                "Maximum Blocks per train": "max_blocks_per_train",
                "Maximum Block swaps per block": "max_swaps_per_block",
                "Maximum intermediate work events per train": "max_work_events_per_train",
                "Train start Cost": "train_start_cost",
                "Missed cost per railcar": "missed_car_cost",
            },
        ),
    ),
    sheet_prefix="Input-",
)
