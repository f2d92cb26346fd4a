"""Pieces of a report's HTML. Text is always escaped."""

import base64
import html
import re
from pathlib import Path
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

PIXELS_PER_INCH = 125
FEWEST_SECTIONS = 3
_SECTION = re.compile(r'<h2(?: id="([^"]*)")?>(.*?)(<a class="anchor-link".*?)?</h2>', re.DOTALL)


def paragraph(text: str, kind: str) -> str:
    return f'<p class="{kind}">{html.escape(text)}</p>' if text else ""


def numbered(number: str, text: str) -> str:
    """Text after its number, such as "Figure 2.", if it has one."""
    return (f"<strong>{number}</strong> " if number else "") + html.escape(text)


def saved_figure(
    figure: "Axes | Figure", stem: Path, caption: str, *, number: str = "", beside: bool = False
) -> str:
    """Save a figure's files, and return it as HTML that holds its image."""
    from fusion.plots import DOTS_PER_INCH, save_figure

    save_figure(figure, stem)
    png = Path(f"{stem}.png").read_bytes()
    width = int.from_bytes(png[16:20]) * PIXELS_PER_INCH // DOTS_PER_INCH
    classes = "mathjax_ignore" + " beside" * beside
    return (
        f'<figure class="{classes}" style="width:{width}px;max-width:100%">'
        f'<img alt="{html.escape(caption or stem.name)}" style="width:100%" '
        f'src="data:image/png;base64,{base64.b64encode(png).decode()}">'
        f'<figcaption class="caption">{numbered(number, caption)}</figcaption></figure>'
    )


def with_contents(body: str) -> str:
    """A page of several sections, with a list of them before the first."""
    links: list[str] = []

    def anchored(section: re.Match[str]) -> str:
        name = section[1] or f"section-{len(links) + 1}"
        links.append(f'<li><a href="#{name}">{re.sub("<[^>]*>", "", section[2])}</a></li>')
        return f'<h2 id="{name}">{section[2]}</h2>'

    first, linked = _SECTION.search(body), _SECTION.sub(anchored, body)
    if not first or len(links) < FEWEST_SECTIONS:
        return body
    contents = (
        f'<nav aria-label="Contents"><strong>Contents</strong><ol>{"".join(links)}</ol></nav>'
    )
    return f"{linked[: first.start()]}{contents}\n{linked[first.start() :]}"
