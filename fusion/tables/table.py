"""A table of results: exact numbers for files, and rounded ones for people."""

import html
import math
import re
from collections.abc import Iterable, Sequence
from pathlib import Path
from typing import Any, NamedTuple

import pandas as pd

from fusion.files import PathLike, replacing
from fusion.scores import escape_formula

MISSING = "n/a"
_LATEX = {character: "\\" + character for character in "&%$#_{}"} | {
    "\\": r"\textbackslash{}",
    "~": r"\textasciitilde{}",
    "^": r"\textasciicircum{}",
    "<": r"\textless{}",
    ">": r"\textgreater{}",
    "|": r"\textbar{}",
    "[": "{[}",
    "*": "{*}",
    "≥": r"$\geq$",
    "≤": r"$\leq$",
    "→": r"$\to$",
}


class Cell(NamedTuple):
    """``value`` goes into CSV under ``key``, and ``text`` before people under ``title``.

    A cell without a key is only shown, and one without a title is only stored.
    """

    key: str | None
    value: Any = None
    title: str | None = None
    text: str | None = None
    link: str | None = None


def percent(rate: float | None, *, if_zero: float | None = None) -> str:
    """A rate for people. An error that was never seen is given with its upper bound.

    >>> percent(0.01537), percent(0.00004), percent(0, if_zero=0.0094)
    ('1.54%', '0.0040%', '0 (<0.94%)')
    """
    if rate is None or math.isnan(rate):
        return MISSING
    if rate == 0:
        return f"0 (<{percent(if_zero)})" if if_zero else "0%"
    size = abs(rate) * 100
    decimals = 3 if size > 99.9 else 1 if size >= 10 else max(2, 1 - math.floor(math.log10(size)))
    return "100%" if rate == 1 else f"{rate * 100:.{min(decimals, 6)}f}%"


def rate_cell(key: str, title: str, rate: float | None, *, if_zero: float | None = None) -> Cell:
    return Cell(key, rate, title, percent(rate, if_zero=if_zero))


def text_cell(key: str, title: str, value: Any) -> Cell:
    return Cell(key, value, title, f"{value:,}" if isinstance(value, int) else str(value))


class Table:
    """A table of results, with exact values for files and rounded text for people.

    Attributes
    ----------
    data
        The exact values, with rates as fractions.
    shown
        The text that people read, with rates in percent.
    caption
        What the table shows.

    Examples
    --------
    >>> import fusion
    >>> table = fusion.evaluate("uareu").table("systems")
    >>> table.data["eer"].round(3).tolist()
    [0.015]
    >>> table.save("systems")
    """

    def __init__(self, rows: Iterable[Sequence[Cell]], *, caption: str = "") -> None:
        cells = self.rows = list(rows)
        self.caption = caption
        self.origin: tuple[Any, ...] | None = None  # the function and arguments that made it
        self.data = pd.DataFrame([{c.key: c.value for c in row if c.key} for row in cells])
        shown = pd.DataFrame([{c.title: c.text for c in row if c.title} for row in cells])
        self.shown = shown.fillna(MISSING)
        prose = {c.title for row in cells for c in row if isinstance(c.value, str)}
        self._left = [title in prose for title in self.shown.columns]

    def __len__(self) -> int:
        return len(self.data)

    def __repr__(self) -> str:
        return self.to_text()

    def _lines(self) -> list[list[str]]:
        rows = [list(self.shown.columns), *self.shown.to_numpy().tolist()]
        return [[" ".join(text.split()) for text in row] for row in rows]

    def to_csv(self) -> str:
        """The exact values, with rates as fractions.

        Returns
        -------
        str
        """
        guarded = self.data.map(
            lambda value: escape_formula(value) if isinstance(value, str) else value
        )
        return guarded.rename(columns=escape_formula).to_csv(index=False, lineterminator="\n")

    def to_text(self) -> str:
        lines = self._lines()
        widths = [max(map(len, column)) for column in zip(*lines, strict=True)]
        return "\n".join(
            "  ".join(
                text.ljust(width) if left else text.rjust(width)
                for text, width, left in zip(line, widths, self._left, strict=True)
            ).rstrip()
            for line in lines
        )

    def to_markdown(self) -> str:
        """The text that people read, as a Markdown table.

        Returns
        -------
        str
        """
        head, *body = (
            "| " + " | ".join(re.sub(r"([\\`*_\[\]<>|$&~])", r"\\\1", text) for text in line) + " |"
            for line in self._lines()
        )
        rule = "".join("|:--" if left else "|--:" for left in self._left) + "|"
        return "\n".join([head, rule, *body])

    def to_latex(self) -> str:
        """A ``tabular`` with the rules of the booktabs package.

        Returns
        -------
        str
        """
        head, *body = (
            " & ".join(text.translate(str.maketrans(_LATEX)) for text in line) + r" \\"
            for line in self._lines()
        )
        columns = "".join("l" if left else "r" for left in self._left)
        opening = [rf"\begin{{tabular}}{{{columns}}}", r"\toprule", head, r"\midrule"]
        return "\n".join([*opening, *body, r"\bottomrule", r"\end{tabular}"])

    def _repr_html_(self) -> str:
        def row(line: list[str], tag: str, cells: Sequence[Cell] = ()) -> str:
            links = {cell.title: html.escape(cell.link) for cell in cells if cell.link}
            parts = []
            for title, text, left in zip(self.shown, line, self._left, strict=True):
                content = html.escape(text)
                content = f'<a href="{links[title]}">{content}</a>' if title in links else content
                parts.append(f'<{tag} class="{"text" if left else "number"}">{content}</{tag}>')
            return f"<tr>{''.join(parts)}</tr>"

        head, *lines = self._lines()
        body = "".join(row(line, "td", cells) for line, cells in zip(lines, self.rows, strict=True))
        caption = f'<p class="caption">{html.escape(self.caption)}</p>' if self.caption else ""
        return (
            f'<div class="table mathjax_ignore"><table><thead>{row(head, "th")}</thead>'
            f"<tbody>{body}</tbody></table>{caption}</div>"
        )

    def texts(self) -> dict[str, str]:
        """The content of each file that :meth:`save` writes, by suffix."""
        return {
            "csv": self.to_csv(),
            "md": self.to_markdown() + "\n",
            "tex": self.to_latex() + "\n",
        }

    def save(self, stem: PathLike) -> None:
        """Write ``stem`` as .csv, .md and .tex.

        Parameters
        ----------
        stem
            The path of the three files, without an ending.
        """
        for suffix, text in self.texts().items():
            with replacing(Path(f"{stem}.{suffix}")) as scratch:
                scratch.write_text(text, encoding="utf-8", newline="\n")
