"""Writes participants.xlsx, which src/study/participants.rs reads. It needs openpyxl."""

from datetime import datetime
from pathlib import Path

from openpyxl import Workbook

workbook = Workbook()
for row in [
    ["Animals of 2026"],
    ["participant_id", "group", "insult", "loss", "note"],
    ["a", "sham", datetime.fromisoformat("2026-03-03 00:30"), 2.5, "well"],
    [17, "occlusion", 600, None, None],
]:
    workbook.active.append(row)
workbook.save(Path(__file__).with_name("participants.xlsx"))
