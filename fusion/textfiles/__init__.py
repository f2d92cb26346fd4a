"""Text and tables as people save them, with a line number for every message.

Open a file, find its header, then read the columns below it:

>>> import pathlib, tempfile
>>> with tempfile.TemporaryDirectory() as folder:
...     path = pathlib.Path(folder, "weights.csv")
...     _ = path.write_text("Weights in May\\n\\nName;Kilograms\\n007;71,5\\n", encoding="utf-16")
...     [sheet] = open_sheets(path)
...     header = sheet.find(lambda row: "kilograms" in row.keys)
...     table = read_columns(sheet, header, texts=[0], numbers=[1])
>>> list(table.texts[0]), table.numbers[1], sheet.place(table.lines[0])
(['007'], array([71.5]), 'line 4')
"""

from fusion.textfiles.columns import Columns, TooManyRowsError, read_columns
from fusion.textfiles.containers import FrameSheet, open_sheets
from fusion.textfiles.decoding import read_text
from fusion.textfiles.numbers import is_number
from fusion.textfiles.sheets import DELIMITERS, Row, Sheet, clean, header_key

__all__ = [
    "DELIMITERS",
    "Columns",
    "FrameSheet",
    "Row",
    "Sheet",
    "TooManyRowsError",
    "clean",
    "header_key",
    "is_number",
    "open_sheets",
    "read_columns",
    "read_text",
]
