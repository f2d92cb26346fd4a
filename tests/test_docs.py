"""The manual's commands and examples run as they are written."""

import os
import re
import subprocess
import sys
from pathlib import Path

import pytest

ROOT = Path(__file__).parent.parent
RUN = [
    "README.md",
    *(f"docs/{page}.md" for page in ["fitted-rules", "metrics", "settings"]),
    *(
        f"docs/{page}.md"
        for page in ["explore", "reports", "reviewing", "rules", "uncertainty", "ecg-matchers"]
    ),
]
BLOCK = re.compile(r"^(<!-- not run -->\n)?```(bash|python)\n(.*?)^```", re.MULTILINE | re.DOTALL)


@pytest.mark.parametrize("page", RUN)
def test_the_examples_run(page, tmp_path):
    blocks = BLOCK.findall((ROOT / page).read_text(encoding="utf-8"))
    path = os.pathsep.join([str(Path(sys.executable).parent), os.environ["PATH"]])
    environment = os.environ | {"PATH": path, "MPLBACKEND": "agg"}
    scripts = {
        language: "\n".join(
            code for skipped, kind, code in blocks if kind == language and not skipped
        )
        for language in ("bash", "python")
    }
    assert any(scripts.values())
    for command in (["bash", "-ec", scripts["bash"]], [sys.executable, "-c", scripts["python"]]):
        done = subprocess.run(
            command, cwd=tmp_path, env=environment, capture_output=True, text=True
        )
        assert done.returncode == 0, done.stderr[-3000:]


def test_links_lead_to_files():
    pages = [ROOT / "README.md", ROOT / "data/README.md", *ROOT.glob("docs/*.md")]
    broken = [
        (page.name, link)
        for page in pages
        for link in re.findall(r"\]\((?!http|#)([^)#]+)", page.read_text(encoding="utf-8"))
        if not (page.parent / link).exists()
    ]
    assert broken == []
