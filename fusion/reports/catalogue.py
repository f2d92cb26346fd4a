"""Notebooks: those that ship with the workbench, and users' own."""

import ast
import json
import pkgutil
from collections.abc import Callable, Iterable, Mapping
from contextlib import suppress
from dataclasses import dataclass
from functools import cached_property, partial
from pathlib import Path
from typing import Any

from fusion import study
from fusion.errors import InputError, unknown_name
from fusion.files import PathLike, bundled, replacing
from fusion.reports.parameters import Checked
from fusion.scores import ScoreTable
from fusion.textfiles import read_text

SUFFIX = ".ipynb"


@dataclass(frozen=True)
class Notebook:
    """A notebook file.

    Under ``"fusion"``, its metadata may name the class that checks its ``"parameters"`` and a
    function to ``"rescore"`` its tables, each as ``module:name``.
    """

    path: Path
    is_built_in: bool

    @property
    def name(self) -> str:
        return self.path.stem

    @cached_property
    def content(self) -> dict[str, Any]:
        try:
            content = json.loads(read_text(self.path))
            for cell in content["cells"]:
                cell["source"] = "".join(cell["source"])
                cell["metadata"].setdefault("tags", [])
            content["metadata"].setdefault("fusion", {})
        except (json.JSONDecodeError, KeyError, TypeError, AttributeError):
            raise InputError(
                f"{self.path} is not a whole Jupyter notebook. Save it again from Jupyter, or "
                "start from one that `fusion new` copies."
            ) from None
        return content

    @property
    def hooks(self) -> dict[str, str]:
        return self.content["metadata"]["fusion"]

    @property
    def code_cells(self) -> list[dict[str, Any]]:
        return [cell for cell in self.content["cells"] if cell["cell_type"] == "code"]

    @property
    def defaults(self) -> dict[str, Any]:
        """What the cell tagged "parameters" assigns."""
        tagged = (cell for cell in self.code_cells if "parameters" in cell["metadata"]["tags"])
        return assignments(next((cell["source"] for cell in tagged), ""))

    @cached_property
    def _model(self) -> type[Checked]:
        name = self.hooks.get("parameters")
        try:
            base = pkgutil.resolve_name(name) if name else Checked
        except (ImportError, AttributeError):
            raise InputError(
                f"The metadata of {self.path} names {name}, which is not installed. Take "
                '"fusion" out of its metadata, or copy the notebook again with `fusion new`.'
            ) from None
        return base.extended(self.defaults)

    @property
    def parameter_names(self) -> list[str]:
        return self._model.names_taken()

    def checked(self, values: Mapping[str, Any]) -> Checked:
        """The notebook's parameters, with these in place of its defaults."""
        known = {name: value for name, value in self.defaults.items() if value is not ...}
        return self._model.checked(known | self._model.implied(values) | dict(values))

    @property
    def rescore(self) -> Callable[..., ScoreTable]:
        if name := self.hooks.get("rescore"):
            return pkgutil.resolve_name(name)
        return partial(study.rescore, allow_changed=True)

    def was_run_as(self, sources: Iterable[str]) -> bool:
        """Whether these cells hold this notebook's code and no other, but for its parameters."""
        names = self.defaults.keys()

        def analysis(cells: Iterable[str]) -> set[str]:
            statements = (s for cell in cells if not is_injected(cell) for s in _statements(cell))
            texts = map(ast.unparse, statements)
            return {t for t in texts if not (sets_parameters(t) and assignments(t).keys() <= names)}

        return analysis(sources) == analysis(cell["source"] for cell in self.code_cells)


def built_ins() -> dict[str, Notebook]:
    """The installed notebooks that write a report."""
    found = (Notebook(path, True) for path in sorted(bundled("notebooks").glob(f"*{SUFFIX}")))
    return {notebook.name: notebook for notebook in found if notebook.hooks}


def built_in(name: str) -> Notebook:
    if name not in (known := built_ins()):
        raise unknown_name("notebook", name, known)
    return known[name]


def find(notebook: PathLike) -> Notebook:
    """A built-in notebook by its name, or any notebook by its path."""
    path = Path(notebook).expanduser()
    if path.suffix.lower() != SUFFIX and len(path.parts) < 2:
        return built_in(str(notebook))
    if not path.is_file():
        raise InputError(
            f"There is no notebook at {notebook}. Give the path of an {SUFFIX} file, or one of "
            f"these names: {', '.join(built_ins())}."
        )
    return Notebook(path.resolve(), False)


def copy_notebook(path: PathLike, *, notebook: str = "report") -> Path:
    """Copy a built-in notebook, to edit as your own.

    Parameters
    ----------
    path
        Where to put the copy. A file that is already there is never replaced.
    notebook
        The name of the built-in notebook.

    Returns
    -------
    Path
        The copy, which ends in ``.ipynb``.

    Examples
    --------
    >>> copy_notebook("mine.ipynb", notebook="ecg_matchers").name
    'mine.ipynb'
    """
    installed = {file.stem: file for file in sorted(bundled("notebooks").glob(f"*{SUFFIX}"))}
    if notebook not in installed:
        raise unknown_name("notebook", notebook, installed)
    target = Path(path) if Path(path).suffix.lower() == SUFFIX else Path(f"{path}{SUFFIX}")
    if target.exists():
        raise InputError(f"{target} already exists. Choose another name, or move it away.")
    with replacing(target) as scratch:
        scratch.write_bytes(installed[notebook].read_bytes())
    return target


def assignments(source: str) -> dict[str, Any]:
    """The names that a cell assigns, with their values. One that is computed has ``...``."""
    found: dict[str, Any] = {}
    for statement in _statements(source):
        if isinstance(statement, ast.Assign | ast.AnnAssign) and statement.value:
            targets = statement.targets if isinstance(statement, ast.Assign) else [statement.target]
            for name in (target.id for target in targets if isinstance(target, ast.Name)):
                found[name] = ...
                with suppress(ValueError, TypeError):
                    found[name] = ast.literal_eval(statement.value)
    return found


def sets_parameters(source: str) -> bool:
    """Whether a cell does nothing but give names plain values, or is the one papermill adds."""
    only_assigns = all(isinstance(s, ast.Assign | ast.AnnAssign) for s in _statements(source))
    return is_injected(source) or (only_assigns and ... not in assignments(source).values())


def is_injected(source: str) -> bool:
    return source.startswith("# Parameters\n")


def _statements(source: str) -> list[ast.stmt]:
    lines = (line for line in source.splitlines() if not line.startswith(("%", "!")))  # magics
    try:
        return ast.parse("\n".join(lines)).body
    except SyntaxError:  # running the cell says where
        return []
