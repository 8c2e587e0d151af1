"""A draft guesses from the values where the headers say nothing, and says what it doubts."""

import tomllib

import pytest

import railga
from railga import registry
from railga.importing.draft import draft
from tests.importing.files import links, traffic

TRACK = "from,to,km\nMina,Cruce,10\nCruce,Puerto,20\nNorte,Cruce,5\nCruce,Sur,7\n"


def drafted(folder, problem=None, **files):
    for name, text in files.items():
        (folder / f"{name}.csv").write_text(text, "utf-8")
    paths = [folder / f"{name}.csv" for name in files]
    text, said = draft(paths, problem and registry.find(problem), recipe := folder / "recipe.toml")
    recipe.write_text(text, "utf-8")
    return tomllib.loads(text), "\n".join(said), recipe


@pytest.mark.parametrize(
    ("headers", "is_doubted"),
    [
        ("Año;Estación origen;Estación destino;Toneladas", False),
        ("Mes_Ano;Estacao_Origem;Estacao_Destino;TU", False),
        ("Vuosi;Mistä;Minne;Määrä", True),
    ],
)
def test_traffic_in_any_language(tmp_path, headers, is_doubted):
    rows = "2024;Mina;Puerto;1200,5\n2024;Norte;Sur;300\n2024;Mina;Sur;40\n"
    _, said, recipe = drafted(tmp_path, track=TRACK, flows=f"{headers}\n{rows}")
    found = traffic(railga.import_recipe(recipe).instance)
    assert found == {("Mina", "Puerto"): 1200.5, ("Norte", "Sur"): 300, ("Mina", "Sur"): 40}
    assert ("no header names an amount" in said) == is_doubted


def test_no_header_says_anything(tmp_path):
    yards = "k,n\n" + "".join(f"{number},Y{number}\n" for number in (11, 12, 13, 14))
    flows = "p,q,r\n11,13,500\n11,14,70\n12,13,900\n12,14,35\n11,13,61\n"
    _, said, recipe = drafted(tmp_path, a=yards, b="e,f,g\n11,12,100\n12,13,250\n13,14,90\n", c=flows)
    instance = railga.import_recipe(recipe).instance
    assert links(instance) == {("11", "12"): 100, ("12", "13"): 250, ("13", "14"): 90}
    assert sum(traffic(instance).values()) == 1566 and said.count("In doubt") == 3


def test_it_says_when_it_has_no_guess(tmp_path):
    guessed, said, _ = drafted(tmp_path, track=TRACK, staff="grade,pay\ndriver,30\nguard,20\n")
    assert "shipments" not in guessed and "[shipments]: no table looks like it, so there is no guess" in said


def test_a_list_of_trains_is_for_a_timetable(tmp_path):
    trains = "Zug,Von,Nach,Ab,An,km\n11,A,B,22:30,01:10,150\n12,B,A,04:00,06:20,150\n"
    _, _, recipe = drafted(tmp_path, trains=trains)
    instance = railga.import_recipe(recipe).instance
    assert [(t.id, t.earliest, t.link_minutes) for t in instance.trains] == [
        ("11", 1350, (160,)),
        ("12", 240, (140,)),
    ]
    assert "for --problem timetable" in drafted(tmp_path, "blocking", trains=trains)[1]


def test_projected_coordinates_need_a_crs_and_are_no_ids(tmp_path):
    yards = "lon,lat,station\n512345,5412345,Ash\n513000,5413000,Ash\n600000,5500000,Birch\n"
    guessed, said, recipe = drafted(tmp_path, yards=yards)
    assert guessed["yards"]["columns"] == {"id": "station"}
    assert "are not degrees" in said and 'repeated = "merge"' in said
    with pytest.raises(railga.InputError, match=r"\[yards\] crs"):
        railga.import_recipe(recipe)


def test_degrees_go_before_metres(tmp_path):
    guessed, said, _ = drafted(
        tmp_path, yards="x_long,y_lat,X,Y,code\n512345,5412345,9.1,48.8,A\n6e5,55e5,10.4,49.6,B\n"
    )
    assert guessed["yards"]["columns"] == {"id": "code", "lon": "X", "lat": "Y"} and "doubt" not in said


def test_direction_and_loaded_cars_are_told_or_doubted(tmp_path):
    rows = "Puerto;Mina;1;10\nSur;Norte;2;4\nMina;Puerto;0;3\n"
    guessed, said, _ = drafted(tmp_path, track=TRACK, flows=f"Ziel;Quelle;Wagen leer;Wagen beladen\n{rows}")
    assert guessed["shipments"]["columns"] == {
        "origin": "Quelle",
        "destination": "Ziel",
        "cars": "Wagen beladen",
    }
    assert "all name cars" in said and "names the origin" not in said
    assert "names the origin" in drafted(tmp_path, track=TRACK, flows=f"p;q;r;Wagen\n{rows}")[1]


@pytest.mark.parametrize(
    ("other", "amount"),
    [
        ("Toneladas km", "Toneladas úteis"),
        ("Net ton-miles", "Ton"),
        ("Cars per train", "Total cars"),
        ("Tons/car", "Tons/day"),
        ("Cost of cars", "Cars per week"),
        ("Fuel per year", "Tons per year"),
    ],
)
def test_the_amount_is_no_rate_or_product_and_selects_no_rows(tmp_path, other, amount):
    flows = f"from,to,{other},{amount}\nMina,Puerto,800,2000\nNorte,Sur,90,1990\n"
    _, _, recipe = drafted(tmp_path, track=TRACK, flows=flows)
    assert traffic(railga.import_recipe(recipe).instance) == {
        ("Mina", "Puerto"): 2000,
        ("Norte", "Sur"): 1990,
    }


@pytest.mark.parametrize(
    "other", ["Max train length", "Siding length", "Speed km/h", "km from", "Cost per km"]
)
def test_the_distance_is_no_limit_speed_or_post(tmp_path, other):
    _, said, recipe = drafted(tmp_path, track=f"from,to,{other},Length\nA,B,700,10\nB,C,750,20\n")
    assert links(railga.import_recipe(recipe).instance) == {("A", "B"): 10, ("B", "C"): 20}
    assert "doubt" not in said


def test_rival_distances_and_amounts_are_doubted(tmp_path):
    flows = "from,to,Gross tons,Net tons\nA,B,90,60\n"
    said = drafted(tmp_path, track="from,to,km,miles\nA,B,16,10\n", flows=flows)[1]
    assert "all name a distance" in said and "all name an amount" in said


@pytest.mark.parametrize(
    "headers",
    [
        "UF_Origem,Estacao_Origem,UF_Destino,Estacao_Destino",
        "Origin Name,Origin Code,Destination Name,Destination Code",
        "Région de départ,Gare de départ,Région d'arrivée,Gare d'arrivée",
    ],
)
def test_the_ends_are_the_columns_that_hold_yards(tmp_path, headers):
    flows = f"{headers},cars\nMG,Mina,ES,Puerto,12\nPA,Norte,RS,Sur,3\n"
    _, said, recipe = drafted(tmp_path, track=TRACK, flows=flows)
    assert traffic(railga.import_recipe(recipe).instance) == {("Mina", "Puerto"): 12, ("Norte", "Sur"): 3}
    assert "doubt" not in said


@pytest.mark.parametrize("year", ["Year", "Año", "Jahr"])
def test_only_the_last_year_is_kept(tmp_path, year):
    flows = f"{year},from,to,cars\n2023,Mina,Sur,100\n2024,Mina,Sur,120\n"
    assert drafted(tmp_path, track=TRACK, flows=flows)[0]["shipments"]["where"] == {year: [2024]}


def test_an_arrival_may_stand_before_its_departure(tmp_path):
    trains = "Zug,Von,Nach,An,Ab\n1,Mina,Sur,10:00,08:00\n2,Sur,Mina,14:00,12:00\n"
    assert drafted(tmp_path, track=TRACK, trains=trains)[0]["trains"]["columns"]["departure"] == "Ab"


def test_a_list_of_trains_keeps_its_days(tmp_path):
    trains = "Zug,Von,Nach,Ab,An,km,Runs\n11,A,B,22:30,01:10,150,Mo-Fr\n12,B,A,04:00,06:20,150,Tue Sat\n"
    instance = railga.import_recipe(drafted(tmp_path, trains=trains)[2]).instance
    assert [(t.id, t.days) for t in instance.trains] == [("11", (1, 2, 3, 4, 5)), ("12", (2, 6))]


def test_closures_are_not_taken_for_trains(tmp_path):
    trains = "Train,From,To,Departs,Arrives,km,Days of operation,Locos\n"
    trains += "1,A,B,22:00,23:30,9,Mo,2\n2,B,A,06:00,09:00,9,Tu,1\n"
    recipe = drafted(tmp_path, closures="from,to,start,end\nA,B,01:00,03:00\n", trains=trains)[2]
    assert [(t.id, t.days, t.locomotives) for t in railga.import_recipe(recipe).instance.trains] == [
        ("1", (1,), 2),
        ("2", (2,), 1),
    ]
