import warnings
from pathlib import Path
from types import SimpleNamespace

import pytest

from fusion.plots import saving
from fusion.reports import catalogue, page, verify_report


@pytest.fixture(scope="session")
def run_notebook(tmp_path_factory):
    """Run a notebook into a folder, without a kernel. Figures are laid out, and saved empty."""

    def lay_out(figure, stem):
        figure.get_figure(root=True).draw_without_rendering()
        stem.parent.mkdir(exist_ok=True)
        Path(f"{stem}.png").touch()

    def run(name, parameters):
        notebook, out, shown = catalogue.built_in(name), tmp_path_factory.mktemp(name), []
        values = notebook.checked({"workers": 1, **parameters}).values()
        names = {"__name__": "__main__", "In": [], page.RUN: {"out": out}}
        with pytest.MonkeyPatch.context() as patch, warnings.catch_warnings():
            patch.setattr(saving, "save_figure", lay_out)
            patch.setattr(page, "_display", shown.append)
            for cell in notebook.code_cells:
                names["In"].append(cell["source"])
                exec(cell["source"], names)
                if "parameters" in cell["metadata"]["tags"]:
                    names.update(values)

        def differences(**data):
            findings = verify_report(out, rescore=True, workers=1, **data)
            assert any("from the raw data" in finding.subject for finding in findings)
            return [str(finding) for finding in findings if not finding.agrees]

        return SimpleNamespace(
            folder=out,
            html="".join(shown),
            scores=names["page"].scores,
            tables={name: table.data for name, table in names["page"].tables.items()},
            differences=differences,
        )

    return run
