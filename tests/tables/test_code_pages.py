"""Station names in a Windows code page, in files as small as a first trial."""

import pytest

import railga
from railga.tables.forms.text import decode

NAMES = [
    ("cp1250", "Łódź,Kraków,Gdańsk"),
    ("cp1250", "Poznań,Toruń"),
    ("cp1250", "Plzeň,Děčín,Břeclav"),
    ("cp1250", "Győr,Pécs,Záhony"),
    ("cp1250", "Timişoara,Bacău,Constanţa"),
    ("cp1250", "Wrocław,Přerov,Győr,Žilina,Čakovec"),
    ("cp1254", "İzmir,Eskişehir,Balıkesir"),  # noqa: RUF001
    ("gbk", "北京,郑州北,丰台西"),
    ("cp932", "東京,大阪,吹田"),
    ("cp932", "札幌貨物ターミナル,JR隅田川"),
    ("cp949", "서울,부산,의왕"),
    ("cp950", "臺北,高雄,花蓮"),
    ("cp1251", "Москва,Пермь,Київ"),
    ("cp1253", "Αθήνα,Λάρισα,Βόλος"),
    ("cp1257", "Klaipėda,Šiauliai,Panevėžys"),
    ("cp1257", "Rīga,Liepāja,Rēzekne"),
    ("cp1252", "München"),
    ("cp1252", "A Coruña,León,Logroño"),
    ("cp1252", "São Paulo,Leixões,Covilhã"),
    ("cp1252", "Bodø,Tønsberg,Ås"),
    ("cp1252", "Genève,København,Malmö,Córdoba,Forlì"),
    ("cp1252", "BESANÇON,NÎMES,SÈTE"),
    ("cp1252", "Quay \u2013 north,Côte d\u2019Azur"),
    ("cp1252", "£5 toll"),
    ("cp1252", "½ mile siding"),
]


def save(folder, page, names):
    folder.mkdir()
    tables = {
        "parameters": "name,value\nproblem,blocking\ncar_distance_cost,1\n",
        "yards": "id\nA\n" + "".join(f"{name}\n" for name in names),
        "links": "from,to,distance\n" + "".join(f"A,{name},1\n" for name in names),
        "shipments": f"id,origin,destination,cars\nS,A,{names[-1]},1\n",
    }
    for name, text in tables.items():
        (folder / f"{name}.csv").write_bytes(text.encode(page))
    return folder


@pytest.mark.parametrize(("page", "names"), NAMES)
def test_a_few_names_show_their_code_page(tmp_path, page, names):
    with pytest.warns(railga.InputWarning, match=f"was read as {page}"):
        instance = railga.read(save(tmp_path / "network", page, names.split(",")))
    assert [yard.id for yard in instance.yards[1:]] == names.split(",")


def test_the_files_of_a_plan_share_one_guess(tmp_path):
    # By itself, this name is sound Danish in the western page.
    files = {
        "summary": "name,value\nproblem,blocking\n",
        "shipment_trips": "shipment,via\nS,A > Přerov\n",
        "yard_load": "yard\nPlzeň\nČeská Třebová\nŽďár\n",
    }
    for name, text in files.items():
        (tmp_path / f"{name}.csv").write_bytes(text.encode("cp1250"))
    with pytest.warns(railga.InputWarning, match="cp1250"):
        assert railga.read_plan(tmp_path).shipments[0].via == ("A", "Přerov")


def test_a_page_that_cannot_decode_the_whole_file_is_not_chosen():
    text = "".join(f"Köln {number}\n" for number in range(3000)) + "Ťahanovce\n"
    with pytest.warns(railga.InputWarning, match="cp1250"):
        assert decode(text.encode("cp1250"), "yards.csv", None) == text
