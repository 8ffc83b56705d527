"""Writes events.xlsx and events.xls, each with a sheet of remarks and two sheets of events."""

from datetime import date, time, timedelta
from pathlib import Path

import openpyxl
import xlwt

FOLDER = Path(__file__).parent
SHEETS = {
    "About": [["Scored in March"]],
    "Night": [
        ["Sheep 4"],
        [],
        ["Date", "Start", "Duration", "Label", "Channel"],
        [date(2021, 3, 14), time(23, 10), timedelta(seconds=40), "seizure", "C3"],
        [date(2021, 3, 15), time(0, 15), 60, "seizure", None],
    ],
    "Day": [["Start", "End"], [1, 2]],
}
FORMATS = {date: "YYYY-MM-DD", time: "hh:mm:ss", timedelta: "[h]:mm:ss"}

new, old = openpyxl.Workbook(), xlwt.Workbook()
new.remove(new.active)
for name, rows in SHEETS.items():
    new_sheet, old_sheet = new.create_sheet(name), old.add_sheet(name)
    for number, row in enumerate(rows):
        new_sheet.append(row)
        for column, cell in enumerate(row):
            style = xlwt.easyxf(num_format_str=FORMATS.get(type(cell), "General"))
            value = cell / timedelta(days=1) if isinstance(cell, timedelta) else cell
            old_sheet.write(number, column, value, style)
new.save(FOLDER / "events.xlsx")
old.save(FOLDER / "events.xls")
