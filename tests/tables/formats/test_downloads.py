import pytest

from meritbook.problems.schedule.tables import SCHEMA
from meritbook.tables.reader import read_inputs
from meritbook.tables.sources import open_book
from tests.tables.formats.cases import left_out, read, write
from tests.tables.reading import UNITS, clean

PJM = "datetime_beginning_utc,datetime_beginning_ept,zone,load_area,mw\n"
AUTUMN = [f"11/3/2030 {utc}:00:00 AM,11/3/2030 {local}:00:00 AM" for utc, local in ((5, 1), (6, 1), (7, 2))]
ENTSO_E = """
    "Time (CET/CEST)","Day-ahead Total Load Forecast [MW] - BZN|AT","Actual Total Load [MW] - BZN|AT"
    "02.01.2030 00:00 - 02.01.2030 00:15","90","{}"
    "02.01.2030 00:15 - 02.01.2030 00:30","80","{}"
"""


def pjm(*areas):
    return PJM + "\n".join(f"{time},Z,{area},{mw}" for time in AUTUMN for area, mw in areas)


def load_of(tmp_path, *texts):
    files = {f"download {at}.csv": text for at, text in enumerate(texts)}
    return read(write(tmp_path, files | {"Units.csv": UNITS}))


@pytest.mark.parametrize(
    ("text", "first", "hours", "loads"),
    [
        (ENTSO_E.format("-", "-"), "2030-01-02 00:00", 0.25, [90, 80]),
        (pjm(("AECO", 10), ("BC", 20), ("RTO", 30)), "2030-11-03 01:00", 1, [30] * 3),
        (pjm(("AECO", 10), ("BC", 25)), "2030-11-03 01:00", 1, [35] * 3),
        ("Datetime,PJME_MW\n2030-01-02 01:00:00,90\n2030-01-02 02:00:00,80", "2030-01-02 00:00", 1, [90, 80]),
        (
            "Hour Ending,COAST,EAST,ERCOT\n11/03/2030 02:00,1,2,3\n11/03/2030 02:00 DST,2,2,4",
            "2030-11-03 01:00",
            1,
            [3, 4],
        ),
        (
            "OperDay,HourEnding,NORTH,SOUTH,TOTAL,DSTFlag\n01/02/2030,23:00,1,2,3,N\n01/02/2030,24:00,2,2,4,N",
            "2030-01-02 22:00",
            1,
            [3, 4],
        ),
        (
            "SETTLEMENT_DATE,SETTLEMENT_PERIOD,ND,FORECAST_ACTUAL_INDICATOR,TSD\n"
            "02-JAN-2030,1,90,A,99\n02-JAN-2030,2,80,A,88\n02-JAN-2030,3,0,F,0",
            "2030-01-02 00:00",
            0.5,
            [90, 80],
        ),
        (
            "Datum von;Datum bis;Netzlast [MWh] Originalauflösungen;Residuallast [MWh] Originalauflösungen\n"
            "02.01.2030 00:00;02.01.2030 00:15;1.000,25;5,00\n02.01.2030 00:15;02.01.2030 00:30;20,00;5,00\n"
            "02.01.2030 00:30;02.01.2030 00:45;-;-",
            "2030-01-02 00:00",
            0.25,
            [4001, 80],
        ),
        (
            "Date;Start;End;Total (grid load) [MWh] Calculated resolutions\n"
            "Jan 2, 2030;11:00 PM;12:00 AM;1,090\nJan 3, 2030;12:00 AM;1:00 AM;80",
            "2030-01-02 23:00",
            1,
            [1090, 80],
        ),
    ],
)
def test_a_download_is_read_with_no_question(tmp_path, text, first, hours, loads):
    load = clean(load_of(tmp_path, text))["Load"]
    assert (next(iter(load)).label, set(load.values("duration_h"))) == (first, {hours})
    assert load.values("load_mw") == loads


def test_forecast_or_actual_is_asked_and_a_mapping_answers_it(tmp_path):
    (question,) = load_of(tmp_path, ENTSO_E.format(70, 60)).questions
    assert [answer.text.split()[0] for answer in question.answers] == ["Actual", "Day-ahead"]
    write(tmp_path, {"Mapping.csv": "Table,Column,Source\nLoad,Load (MW),Actual Total Load [MW] - BZN|AT"})
    assert clean(read(tmp_path))["Load"].values("load_mw") == [70, 60]


def test_files_that_follow_each_other_are_one_load_and_its_variants_are_listed(tmp_path):
    header = "SETTLEMENT_DATE,SETTLEMENT_PERIOD,ND,TSD\n"
    inputs = load_of(tmp_path, f"{header}2030-12-31,48,90,99", f"{header}2031-01-01,1,80,88")
    assert clean(inputs)["Load"].values("load_mw") == [90, 80]
    assert "TSD" in left_out(inputs)


AREAS = "DateTime,ResolutionCode,AreaName,TotalLoadValue\n" + "\n".join(
    f"2030-01-02 0{hour}:00:00.000,PT60M,{area},{mw}"
    for hour in (1, 2)
    for area, mw in (("AT", 7), ("BE", 9))
)
SMARD = "Datum von;Netzlast [MWh]\n02.01.2030 00:00;{0},00\n02.01.2030 01:00;{0},00"


@pytest.mark.parametrize("texts", [[AREAS], [SMARD.format(7), SMARD.format(9)]])
def test_several_areas_or_files_for_the_same_hours_are_asked_about(tmp_path, texts):
    (question,) = load_of(tmp_path, *texts).questions
    inputs = read_inputs(open_book([tmp_path]), SCHEMA, answers={question.id: 2})
    assert clean(inputs)["Load"].values("load_mw") == [9, 9]
