"""``fusion lab`` on loopback, in headless Chromium. The benchmark uses this too."""

import json
import os
import secrets
import shutil
import subprocess
import sys
import time
from contextlib import contextmanager

import nbformat

from fusion.explorer import own_copy

CHROMIUM = next(filter(None, map(shutil.which, ["chromium", "chromium-browser"])), None)
FLAGS = ["--disable-gpu", "--disable-quic", "--disable-background-networking", "--no-first-run"]
LAPTOP = {"width": 1366, "height": 768}
PATIENCE = 120
SETTINGS = {
    "apputils-extension/notification": {"fetchNews": "false", "checkForUpdates": False},
    # Cells that are out of sight stay in the page.
    "notebook-extension/tracker": {"windowingMode": "none"},
}


def add_cells(folder, *sources):
    """Put more cells in the notebook that ``fusion lab`` opens, so that one start serves all."""
    path, _ = own_copy(folder, (), {})
    notebook = nbformat.read(path, as_version=4)
    notebook.cells += map(nbformat.v4.new_code_cell, sources)
    nbformat.write(notebook, path)


@contextmanager
def lab_server(folder, *arguments):
    """Run ``fusion lab`` in ``folder``, away from the user's settings. Yield the page to open."""
    private = folder / ".jupyter"
    for plugin, values in SETTINGS.items():
        settings = private / f"settings/@jupyterlab/{plugin}.jupyterlab-settings"
        settings.parent.mkdir(parents=True, exist_ok=True)
        settings.write_text(json.dumps(values))
    folders = {
        "JUPYTER_CONFIG_DIR": "config",
        "JUPYTER_DATA_DIR": "data",
        "JUPYTER_RUNTIME_DIR": "runtime",
        "JUPYTERLAB_SETTINGS_DIR": "settings",
        "JUPYTERLAB_WORKSPACES_DIR": "workspaces",
        "IPYTHONDIR": "ipython",
    }
    environment = os.environ | {name: str(private / part) for name, part in folders.items()}
    environment["JUPYTER_TOKEN"] = secrets.token_hex()
    command = [sys.executable, "-c", "from fusion.cli import main; main()", "lab", *arguments, "--"]
    command += ["--no-browser", "--allow-root", "--ip=127.0.0.1"]
    command += ["--LabApp.extension_manager=readonly"]
    log = private / "server.log"
    with log.open("w") as output:
        server = subprocess.Popen(
            command, cwd=folder, env=environment, stdout=output, stderr=output
        )
    try:
        # The page that JupyterLab would have opened in the user's browser.
        opener = private / "runtime" / f"jpserver-file-to-run-{server.pid}-open.html"
        deadline = time.monotonic() + PATIENCE
        while not (opener.exists() and "is running at" in log.read_text()):
            if server.poll() is not None or time.monotonic() > deadline:
                raise RuntimeError(f"JupyterLab did not start:\n{log.read_text()}")
            time.sleep(0.1)
        yield opener.as_uri()
    finally:
        server.terminate()
        try:
            server.wait(30)
        except subprocess.TimeoutExpired:
            server.kill()


@contextmanager
def explorer_page(folder, *arguments, **page_options):
    """Yield a page that shows the explorer, and a list of its errors and outside requests."""
    from playwright.sync_api import sync_playwright

    with lab_server(folder, *arguments) as address, sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=CHROMIUM, args=FLAGS)
        page = browser.new_page(viewport=LAPTOP, **page_options)
        page.set_default_timeout(PATIENCE * 1000)
        faults = []

        def note_if_outside(request):
            if request.url.startswith("http") and not request.url.startswith("http://127.0.0.1:"):
                faults.append(request.url)

        page.on("request", note_if_outside)
        page.goto(address)
        page.get_by_text("| Idle").wait_for()
        page.get_by_role("menuitem", name="Run", exact=True).click()
        page.get_by_text("Run All Cells", exact=True).click()
        page.locator(".fx-tile").first.wait_for()
        page.on("pageerror", lambda error: faults.append(str(error)))
        yield page, faults
        browser.close()
