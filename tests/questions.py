"""An input that the reader has to ask about, for the tests of each way to answer."""

import openpyxl

UNITS = [["Unit", "Max (MW)", "Variable cost (per MWh)"], ["Coal", 100, 10], ["Gas", 100, 50]]
LOAD = [["Hour", "Forecast", "Actual"], [1, 50, 60], [2, 80, 120]]
COST_OF = {"Forecast": 1300, "Actual": 2600}


def write_folder(folder):
    folder.mkdir()
    for name, rows in (("Units", UNITS), ("Load", LOAD)):
        (folder / f"{name}.csv").write_text("\n".join(",".join(map(str, row)) for row in rows))
    return folder


def write_workbook(path, **more):
    workbook = openpyxl.Workbook()
    workbook.remove(workbook.active)
    for name, rows in {"Units": UNITS, "Load": LOAD, **more}.items():
        sheet = workbook.create_sheet(name)
        for row in rows:
            sheet.append(row)
    workbook.save(path)
    return path


def number_of(question, header):
    """The number of the answer that reads this header, in a question of the JSON result."""
    (number,) = (
        number
        for number, answer in enumerate(question["answers"], start=1)
        if [row["source"].rpartition("!")[2] for row in answer["mapping"] if row["column"] == "Load (MW)"]
        == [header]
    )
    return number
