"""A manifest: a table that gives each file's subject."""

import datetime
import os
import re
import unicodedata
import warnings
from collections import Counter
from dataclasses import dataclass
from pathlib import Path

from fusion.datasets.labelling import Label
from fusion.datasets.names import SUBJECT_COLUMNS, iso_date, session_name
from fusion.errors import InputError
from fusion.textfiles import Row, Sheet, header_key, is_number, open_sheets, read_columns

MAX_ROWS = 1_000_000
_SYNONYMS = {
    "subject": {word for word in SUBJECT_COLUMNS if not word.startswith("person")},
    "person": {word for word in SUBJECT_COLUMNS if word.startswith("person")},
    "trait": {"trait", "modality"},
    "path": {"path", "file", "filename", "file_name", "filepath", "file_path"},
    "session": {"session", "session_id", "visit"},
    "date": {"date"},
    "sampling_rate": {"sampling_rate", "samplingrate", "sample_rate", "rate", "fs"},
    "lead": {"lead"},
    "units": {"units", "unit", "ecg_units"},
    "ppi": {"ppi", "dpi"},
    "finger": {"finger"},
}
_COLUMNS = {synonym: column for column, synonyms in _SYNONYMS.items() for synonym in synonyms}
_REQUIRED = ("subject", "trait", "path")
_TRAITS = {
    **dict.fromkeys(["ecg", "ekg"], "ecg"),
    **dict.fromkeys(["fingerprint", "fingerprints", "finger"], "fingerprint"),
}
_YEAR_LAST = re.compile(r"(\d\d?)([./-])(\d\d?)\2(\d{4})(?:[ T].*)?")


@dataclass(frozen=True, kw_only=True)
class Entry:
    """One row. ``place`` starts a message about it, and ``name`` is its path, made relative."""

    place: str
    subject: str
    person: str | None
    session: str | None
    date: datetime.date | None
    trait: str
    path: Path
    name: str
    sampling_rate: float | None
    lead: str | None
    units: str | None
    ppi: float | None

    @property
    def label(self) -> Label:
        return Label(self.subject, self.person, self.session, self.date)


def is_manifest(path: Path) -> bool:
    try:
        return any(sheet.find(_is_header) for sheet in open_sheets(path))
    except InputError:
        return False


def read_manifest(path: Path, trait: str | None = None) -> list[Entry]:
    """The rows of one trait, or of both, in the order given. Every file that they name exists."""
    sheet, rows = _rows(path)
    day_first = _day_first(sheet, rows)
    entries: list[Entry] = []
    lines: dict[Path, int] = {}
    first_rows: dict[tuple[str, str], tuple[int, dict[str, str]]] = {}
    for line, row in rows.items():
        for column in _REQUIRED:
            if not row[column]:
                raise sheet.error(line, f"the {column} is empty. Fill it in, or delete the row.")
        if (kind := _TRAITS.get(row["trait"].casefold())) is None:
            raise sheet.error(line, f"the trait is {row['trait']!r}. Write ecg or fingerprint.")
        if trait not in (None, kind):
            continue
        file = _file(sheet, line, row["path"])
        if (earlier := lines.setdefault(file.resolve(), line)) != line:
            raise sheet.error(
                line, f"{row['path']} is also in {sheet.place(earlier)}. List each file once."
            )
        earlier, first = first_rows.setdefault((kind, row["subject"].casefold()), (line, row))
        if first["subject"] != row["subject"]:
            raise sheet.error(
                line,
                f"{row['subject']!r} differs from {first['subject']!r} in {sheet.place(earlier)} "
                "only in letter case. Spell one subject one way, and give two distinct names.",
            )
        if kind == "fingerprint" and first["finger"].casefold() != row["finger"].casefold():
            raise sheet.error(
                line,
                f"{row['subject']} has another finger here than in {sheet.place(earlier)}. Give "
                "each finger a subject of its own, and name its owner in a person column.",
            )
        if first["person"] != row["person"]:
            raise sheet.error(
                line,
                f"{row['subject']} has another person here than in {sheet.place(earlier)}. Give "
                "each subject one person.",
            )
        entries.append(
            Entry(
                place=f"{sheet}, {sheet.place(line)}",
                subject=row["subject"],
                person=row["person"] or None,
                session=session_name(row["session"]) or None,
                date=_date(sheet, line, row["date"], day_first),
                trait=kind,
                path=file,
                name=_name(file, path.parent),
                sampling_rate=_number(sheet, line, row["sampling_rate"], "sampling rate"),
                lead=row["lead"] or None,
                units=row["units"] or None,
                ppi=_number(sheet, line, row["ppi"], "ppi"),
            )
        )
    if not entries:
        raise InputError(f"{path} has no row with the trait {trait}. Add some, or leave it out.")
    if len({entry.name for entry in entries}) < len(entries):
        raise InputError(
            f"{path} names files outside its own folder whose names are alike. Move it to a "
            "folder above them all."
        )
    return entries


def _columns(row: Row) -> list[str | None]:
    bare = (re.sub(r"(?i)\s*[(\[].*[)\]]$|[ _]hz$", "", cell) for cell in row.cells)
    return [_COLUMNS.get(header_key(cell)) or _COLUMNS.get(cell.lower()) for cell in bare]


def _is_header(row: Row) -> bool:
    columns = set(_columns(row))
    return columns >= {"trait", "path"} and bool(columns & {"subject", "person"})


def _rows(path: Path) -> tuple[Sheet, dict[int, dict[str, str]]]:
    found = [(sheet, top) for sheet in open_sheets(path) if (top := sheet.find(_is_header))]
    if len(found) != 1:
        raise InputError(
            f"{path} is not a manifest: it needs one header with the columns subject, trait and "
            "path. Give a manifest, or a folder."
        )
    ((sheet, header),) = found
    columns = _columns(header)
    places = {column: at for at, column in enumerate(columns) if column}
    if twice := [column for column in places if columns.count(column) > 1]:
        raise sheet.error(header.line, f"two columns give the {twice[0]}. Rename or delete one.")
    if unknown := [c for c, known in zip(header.cells, columns, strict=True) if c and not known]:
        warnings.warn(
            f"{sheet} has columns that are not used: {', '.join(unknown)}. A manifest can give "
            "the person, finger, session, date, sampling rate, lead, units and ppi.",
            stacklevel=2,
        )
    read = read_columns(sheet, header, texts=places.values(), max_rows=MAX_ROWS)
    cells = zip(*(read.texts[at] for at in places.values()), strict=True)
    rows = {
        int(line): dict.fromkeys(_SYNONYMS, "") | dict(zip(places, row, strict=True))
        for line, row in zip(read.lines, cells, strict=True)
    }
    if "subject" not in places:
        _name_subjects(list(rows.values()))
    return sheet, rows


def _name_subjects(rows: list[dict[str, str]]) -> None:
    """Without a subject column each person is a subject, or each finger if they gave several."""
    fingers = Counter(
        person for person, _ in {(r["person"], r["finger"]) for r in rows if r["finger"]}
    )
    for row in rows:
        several = row["finger"] and fingers[row["person"]] > 1
        row["subject"] = f"{row['person']}_{row['finger']}" if several else row["person"]


def _file(sheet: Sheet, line: int, text: str) -> Path:
    # Windows writes backslashes, macOS decomposes accents, and WFDB records go without a suffix.
    for spelling in (text, text.replace("\\", "/")):
        for form in (spelling, unicodedata.normalize("NFD", spelling)):
            for ending in ("", ".hea"):
                file = sheet.path.parent / os.path.expanduser(form + ending)  # noqa: PTH111
                if os.path.isfile(file):  # noqa: PTH113
                    return Path(os.path.normpath(file.absolute()))
    raise sheet.error(
        line, f"there is no file {text!r}. Give its path from the manifest's own folder."
    )


def _name(file: Path, folder: Path) -> str:
    """A study file holds no path of the machine, so a file elsewhere keeps only its last parts."""
    root = Path(os.path.normpath(folder.absolute()))
    parts = file.relative_to(root).parts if file.is_relative_to(root) else file.parts[1:][-3:]
    return unicodedata.normalize("NFC", "/".join(parts))


def _number(sheet: Sheet, line: int, text: str, what: str) -> float | None:
    bare = re.sub(r"(?i)\s*(hz|[dp]pi)$", "", text)
    if text and (not is_number(bare) or re.fullmatch(r"\d\d?[.,]\d{3}", bare)):
        raise sheet.error(line, f"the {what} is {text!r}. Write a plain number, like 1000.")
    return float(bare.replace(",", ".").replace("\N{MINUS SIGN}", "-")) if text else None


def _day_first(sheet: Sheet, rows: dict[int, dict[str, str]]) -> bool:
    """Dots put the day first. With other marks, some date has to show the order."""
    dates = {line: m for line, row in rows.items() if (m := _YEAR_LAST.fullmatch(row["date"]))}
    day_first = any(date[2] == "." or int(date[1]) > 12 for date in dates.values())
    if not day_first and all(int(date[3]) <= 12 for date in dates.values()):
        for line, date in dates.items():
            if int(date[1]) != int(date[3]):
                raise sheet.error(
                    line, f"{date[0]!r} may have the day or the month first. Write YYYY-MM-DD."
                )
    return day_first


def _date(sheet: Sheet, line: int, text: str, day_first: bool) -> datetime.date | None:
    if match := _YEAR_LAST.fullmatch(text):
        day, month = (match[1], match[3]) if day_first else (match[3], match[1])
        date = iso_date(f"{match[4]}-{month}-{day}")
    else:
        date = iso_date(re.sub(r"^(\d{4})[./]?(\d\d)[./]?(\d\d)\b", r"\1-\2-\3", text))
    if text and date is None:
        raise sheet.error(line, f"{text!r} is not a date that can be read. Write YYYY-MM-DD.")
    return date
