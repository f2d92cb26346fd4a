"""Running a notebook in this very environment: in a kernel, or in this process."""

import copy
import io
import json
import sys
import warnings
from collections.abc import Callable, Mapping
from pathlib import Path
from typing import Any

from fusion.errors import InputError
from fusion.reports import catalogue
from fusion.reports.catalogue import Notebook
from fusion.reports.page import RUN, Page
from fusion.scores import ScoreTable

# An author may add cells after page.finish(), or forget it.
_LAST_CELL = f"if 'page' in {RUN}: {RUN}['page'].finish()"


class NotebookError(InputError):
    """A notebook stopped before its end."""


def run_cells(
    name: str,
    parameters: Mapping[str, Any],
    scores: Mapping[str, ScoreTable] | None = None,
    *,
    until: Callable[[Page], bool] = lambda page: False,
) -> dict[str, Any]:
    """Run a built-in notebook here, for its tables alone, and return its variables.

    Nothing is shown or written. It starts from ``scores`` if there are any, and stops after the
    first cell that leaves ``until(page)`` true.
    """
    notebook = catalogue.built_in(name)
    values = notebook.checked(parameters).values()
    run: dict[str, Any] = {"scores": scores or {}, "tables_only": True}
    namespace: dict[str, Any] = {"__name__": "__main__", "In": [], RUN: run}
    with warnings.catch_warnings():
        for cell in notebook.code_cells:
            namespace["In"].append(cell["source"])
            exec(compile(cell["source"], notebook.path.name, "exec"), namespace)
            if "parameters" in cell["metadata"]["tags"]:
                namespace.update(values)
            if "page" in run and until(run["page"]):
                break
    return namespace


def execute(
    notebook: Notebook, parameters: Mapping[str, Any], run: Mapping[str, str], *, cwd: Path
) -> tuple[Any, str | None]:
    """Run a notebook with papermill. Return it with its outputs, and the cause if it stopped."""
    import tempfile

    import nbformat
    import papermill
    from jupyter_client.kernelspec import KernelSpec
    from jupyter_client.manager import AsyncKernelManager
    from nbclient.exceptions import DeadKernelError
    from papermill.exceptions import PapermillExecutionError

    class OwnKernel(AsyncKernelManager):
        """This interpreter, whatever kernels the user has registered."""

        @property
        def kernel_spec(self) -> KernelSpec:
            launcher = [sys.executable, "-m", "ipykernel_launcher", "-f", "{connection_file}"]
            return KernelSpec(argv=[*launcher, "--log-level=CRITICAL"], language="python")

        async def start_kernel(self, **options: Any) -> None:  # type: ignore[override]
            await super().start_kernel(**options | {"cwd": str(cwd)})

    with warnings.catch_warnings(action="ignore"):  # of cells without an id
        source = nbformat.reads(json.dumps(notebook.content), as_version=4)
        source.cells = [c for c in source.cells if "injected-parameters" not in c.metadata.tags]
        source = nbformat.v4.upgrade(source)
    first, last = (nbformat.v4.new_code_cell(code) for code in (f"{RUN} = {run!r}", _LAST_CELL))
    source.cells = [first, *source.cells, last]
    failure = None
    with tempfile.TemporaryDirectory() as scratch:
        output = Path(scratch, "executed.ipynb")
        try:
            papermill.execute_notebook(
                copy.deepcopy(source),
                # Papermill takes braces in a path for fields to fill in.
                str(output).replace("{", "{{").replace("}", "}}"),
                parameters=dict(parameters),
                kernel_name="python3",
                language="python",
                kernel_manager_class=OwnKernel,
                progress_bar=False,
                stderr_file=_Progress(),
                request_save_on_cell_execute=False,
                start_timeout=300,
            )
        except PapermillExecutionError as error:
            kind = "" if error.ename == InputError.__name__ else f"{error.ename}: "
            failure = f"{kind}{error.evalue}"
        except DeadKernelError:
            failure = "Its kernel died, perhaps for want of memory."
        executed = nbformat.read(output, as_version=4) if output.exists() else source
    executed.cells = [cell for cell in executed.cells if cell.id not in (first.id, last.id)]
    return executed, failure


class _Progress(io.TextIOBase):
    """Passes on a kernel's standard error. Progress bars redraw, which only a terminal can do."""

    def write(self, text: str) -> int:
        if not sys.stderr.isatty():
            lines = (line.rpartition("\r")[2] for line in text.splitlines(True) if "%|" not in line)
            text = "".join(line for line in lines if line.strip())
        sys.stderr.write(text)
        sys.stderr.flush()
        return len(text)
