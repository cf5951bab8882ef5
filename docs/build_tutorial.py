"""Writes Island.xlsx, the made-up analyst's workbook of the tutorial, in a layout that is not ours."""

from datetime import datetime, timedelta
from pathlib import Path

import xlsxwriter

WORKBOOK = Path(__file__).with_name("Island.xlsx")
DAY = datetime(2031, 3, 4)
PLANT = [
    ("Plant", "Fuel", "Pmin (MW)", "Pmax (MW)", "Cost ($/MWh)", "Start-up cost ($)", "Min up time (h)"),
    ("Falls", "Hydro", 0, 25, 4, 0, 0),
    ("Harbour 1", "Coal", 30, 70, 38, 6000, 8),
    ("Harbour 2", "Coal", 25, 60, 42, 5000, 8),
    ("Airport GT", "Gas", 15, 45, 76, 900, 2),
    ("Town diesel", "Oil", 2, 20, 165, 100, 1),
]
FORECAST_MW = "98 92 88 86 88 97 118 142 158 164 167 169 166 163 161 164 172 188 203 198 182 156 129 109"


def build() -> None:
    with xlsxwriter.Workbook(WORKBOOK) as book:
        book.set_properties({"created": DAY})
        title = book.add_format({"bold": True, "font_size": 13})
        header = book.add_format({"bold": True, "bottom": 1, "bg_color": "#E7E6E6", "text_wrap": True})
        time = book.add_format({"num_format": "d mmm yyyy hh:mm", "align": "left"})
        sheet = book.add_worksheet("Tomorrow")
        sheet.write("A1", "Island grid: plant and demand", title)
        for at, row in enumerate(PLANT):
            sheet.write_row(2 + at, 0, row, None if at else header)
        sheet.write_row("I3", ("Time", "Forecast demand (MW)", "Actual demand (MW)"), header)
        for hour, load_mw in enumerate(map(int, FORECAST_MW.split())):
            sheet.write_datetime(3 + hour, 8, DAY + timedelta(hours=hour), time)
            sheet.write_row(3 + hour, 9, (load_mw, load_mw - 4 + hour * 5 % 7))
        sheet.set_column("A:K", 12)
        sheet.set_column("H:H", 3)
        sheet.set_column("I:I", 17)
        sheet.set_row(2, 32)


if __name__ == "__main__":
    build()
