"""An executed notebook as a report keeps it, and as one HTML page with no code and no script."""

import base64
import html
import re
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from fusion.files import replacing

_SCRIPT = re.compile(r"<script\b.*?</script\s*>", re.DOTALL | re.IGNORECASE)
_COLOUR_CODE = re.compile(r"\x1b\[[\d;]*[A-Za-z]")


def write_notebook(executed: Any, parameters: Mapping[str, Any], path: Path) -> None:
    """Store a notebook with these values in its parameters cell, and no trace of the machine."""
    import nbformat

    executed.metadata.pop("papermill", None)
    executed.cells = [c for c in executed.cells if "injected-parameters" not in _tags(c)]
    for cell in executed.cells:
        for key in ("papermill", "execution"):
            cell.metadata.pop(key, None)
        if "outputs" in cell:
            cell.outputs = [out for out in cell.outputs if out.get("name") != "stderr"]
    if cell := next((cell for cell in executed.cells if "parameters" in _tags(cell)), None):
        lines = [f"{name} = {_literal(value)}" for name, value in parameters.items()]
        cell.source = "\n".join([cell.source, "", "# The values of this report", *lines])
    nbformat.write(executed, path)


def _literal(value: Any) -> str:
    """Python has no literal for infinity, but a number too large for a float reads as it."""
    if isinstance(value, dict):
        return "{" + ", ".join(f"{key!r}: {_literal(item)}" for key, item in value.items()) + "}"
    if isinstance(value, list):
        return "[" + ", ".join(map(_literal, value)) + "]"
    return repr(value).replace("inf", "1e999") if isinstance(value, float) else repr(value)


def _tags(cell: Any) -> list[str]:
    return cell.metadata.get("tags", [])


def notebook_body(executed: Any) -> str:
    """The prose, and what the code displayed or printed."""
    parts = []
    for cell in executed.cells:
        if "notebook-only" not in _tags(cell):
            parts.append(_markdown(cell.source) if cell.cell_type == "markdown" else "")
            parts += map(_output, cell.get("outputs", []))
    return _SCRIPT.sub("", "\n".join(filter(None, parts)))


def _markdown(text: str) -> str:
    from nbconvert.filters import markdown2html_mistune

    return markdown2html_mistune(text)


def _output(output: Mapping[str, Any]) -> str:
    data = output.get("data", {})
    if "text/html" in data:
        return data["text/html"]
    for kind in ("image/png", "image/jpeg", "image/svg+xml"):
        if image := data.get(kind):
            encoded = base64.b64encode(image.encode()).decode() if "svg" in kind else image.strip()
            return f'<figure><img alt="A figure" src="data:{kind};base64,{encoded}"></figure>'
    if "text/markdown" in data:
        return _markdown(data["text/markdown"])
    text = output["text"] if output.get("name") == "stdout" else data.get("text/plain", "")
    return f"<pre>{html.escape(_COLOUR_CODE.sub('', text))}</pre>" if text.strip() else ""


def write_page(body: str, path: Path, *, title: str = "Report") -> None:
    """Write a page that is named after its first heading, or else ``title``."""
    style = Path(__file__).with_name("page.css").read_text(encoding="utf-8")
    heading = re.search(r"<h1[^>]*>([^<]*)", body)
    page = (
        '<!DOCTYPE html>\n<html lang="en">\n<head>\n<meta charset="utf-8">\n'
        '<meta name="viewport" content="width=device-width, initial-scale=1">\n'
        f"<title>{heading[1] if heading else html.escape(title)}</title>\n"
        f"<style>\n{style}</style>\n</head>\n<body>\n<main>\n{body}\n</main>\n</body>\n</html>\n"
    )
    with replacing(path) as scratch:
        scratch.write_text(page, encoding="utf-8")
