import pytest

import railga

LINKS = "from,to,distance,minutes\nA,B,100,120\nB,C,50,60\n"


@pytest.fixture
def read(tmp_path):
    """An instance from the text of its tables."""

    def read(trains, period=1440, **tables):
        given = {"parameters": f"name,value\nproblem,timetable\nperiod,{period}\n", "links": LINKS}
        for name, text in (given | {"trains": trains} | tables).items():
            if text is not None:
                (tmp_path / f"{name}.csv").write_text(text)
        return railga.read(tmp_path)

    return read
