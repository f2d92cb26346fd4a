"""From a notebook and its parameters to a finished report folder."""

import html
import shlex
import warnings
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import fusion
from fusion.errors import InputError
from fusion.files import PathLike, sha256_of
from fusion.reports import catalogue, export, folders, manifest, markup
from fusion.reports.catalogue import Notebook
from fusion.reports.executing import NotebookError, execute


def run_report(
    parameters: Mapping[str, Any] | None = None, *, out: PathLike, notebook: PathLike = "report"
) -> Path:
    """Run a notebook into a report folder.

    The folder changes only once the whole report is ready. An earlier report there is replaced,
    and other files are kept. A notebook that fails is left beside it, as OUT.failed.ipynb.

    Parameters
    ----------
    parameters
        Values in place of those in the notebook's parameters cell.
    out
        The folder to write.
    notebook
        The name of a built-in notebook, or the path of your own.

    Returns
    -------
    Path
        The report's HTML page.

    Examples
    --------
    >>> run_report({"scores": "reference", "resamples": 200}, out="report")  # doctest: +SKIP
    PosixPath('report/report.html')
    """
    if "out" in (parameters or {}):
        raise InputError("The folder is chosen by --out. Take out from the parameters.")
    found = catalogue.find(notebook)
    if found.path.is_relative_to(Path(out).resolve()) and folders.is_report(Path(out)):
        raise InputError(
            f"{notebook} lies in the report that it would replace. Give --out another folder."
        )
    write_report(found, parameters or {}, Path(out))
    return Path(out) / manifest.PAGE


def write_report(
    notebook: Notebook, parameters: Mapping[str, Any], out: Path, *, source: Path | None = None
) -> None:
    """Run the notebook. With a ``source`` report, it starts from that report's scores."""
    checked = notebook.checked(parameters)
    parameters = {**parameters, **checked.implied(parameters)}
    folders.check_destination(out, notebook.path.name)
    changed = {name: value for name, value in checked.values().items() if name in parameters}
    partial = out.resolve().with_name(f"{out.resolve().name}.failed.ipynb")
    with folders.staged(out.resolve()) as stage:
        run = {"out": str(stage)} | ({"source": str(source.resolve())} if source else {})
        where = {"out": str(stage)} if "out" in notebook.defaults else {}
        executed, failure = execute(notebook, changed | where, run, cwd=Path.cwd())
        if failure is not None:
            raise _stopped(executed, failure, partial)

        content = manifest.read(stage) if folders.is_report(stage) else {}
        content |= manifest.describe_inputs(checked) | _identity(notebook)
        if source:
            inputs = manifest.read(source).get("input_files", {})
            content |= {"input_files": inputs, "reproduction": True}
        given = {name: value for name, value in checked.recorded().items() if name in parameters}
        differing = {k: v for k, v in given.items() if v != notebook.defaults.get(k)}
        body = markup.with_contents(export.notebook_body(executed)) + _footer(notebook, differing)
        export.write_page(body, stage / manifest.PAGE, title=notebook.name)
        # With out = None, the stored notebook shows its report again and writes nothing.
        export.write_notebook(executed, differing | {"out": None}, stage / notebook.path.name)
        manifest.write(stage, content)
    partial.unlink(missing_ok=True)
    for warning in content.get("warnings", []):
        warnings.warn(warning, stacklevel=3)


def _identity(notebook: Notebook) -> dict[str, Any]:
    alike = (n for n, other in catalogue.built_ins().items() if other.hooks == notebook.hooks)
    return {
        "notebook": notebook.name if notebook.is_built_in else notebook.path.name,
        "own_notebook": not notebook.is_built_in,
        "notebook_sha256": sha256_of(notebook.path),
        "based_on": next(alike, ""),
    }


def _stopped(executed: Any, cause: str, partial: Path) -> InputError:
    """Bad input that is found before anything is shown needs no more than its message."""
    import nbformat

    outputs = [output for cell in executed.cells for output in cell.get("outputs", [])]
    is_bad_input = any(output.get("ename") == InputError.__name__ for output in outputs)
    if is_bad_input and not any("data" in output for output in outputs):
        return InputError(cause)
    nbformat.write(executed, partial)
    return NotebookError(f"The notebook failed. {cause} Its partial copy is {partial}.")


def _footer(notebook: Notebook, parameters: Mapping[str, Any]) -> str:
    made = ["fusion", "report"]
    if notebook.name != "report" or not notebook.is_built_in:
        made += ["--notebook", notebook.name if notebook.is_built_in else notebook.path.name]
    for name, value in parameters.items():
        made += ["-p", name, _as_typed(value)]
    again = "fusion reproduce . --out ../reproduced" + " --run-notebook" * (
        not notebook.is_built_in
    )
    return (
        f"\n<footer><p>Made with fusion {fusion.__version__}, by</p>"
        f"<pre>{html.escape(shlex.join(made))}</pre>"
        "<p>In this report's folder, these commands recompute its tables from its scores, and "
        f"redraw all of it:</p><pre>fusion verify .\n{again}</pre></footer>"
    )


def _as_typed(value: Any) -> str:
    """A parameter as ``-p`` takes it."""
    if isinstance(value, dict):
        return ",".join(f"{key}={_as_typed(item)}" for key, item in value.items())
    return ",".join(map(_as_typed, value)) if isinstance(value, list) else str(value)
