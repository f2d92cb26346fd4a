"""How long a threshold move takes to show, in JupyterLab in Chromium.

Time on the clock depends on what else the machine is doing, so the CPU time of every process that
takes part is given too: the kernel, the server and the browser. The baseline is what an
``interact`` function would do for each move: measure the setting, draw the DET curve with
Matplotlib and encode it as a PNG, before any of that reaches a browser.

python benchmarks/explorer.py [--screenshot docs/images/explorer.png] [OPTIONS OF fusion lab]
"""

import argparse
import io
import sys
import tempfile
import time
from pathlib import Path
from typing import Any

import matplotlib.pyplot as plt
import nbformat
import numpy as np
import psutil

import fusion

sys.path.insert(0, str(Path(__file__).parents[1]))
from tests.explorer.browser import explorer_page
from tests.explorer.view import View

MOVES, WARM_UP = 100, 30
# From the slider's event until the frame that holds the new figures has been painted.
TIME_MOVES = """async (view, moves) => {
  const slider = [...view.querySelectorAll("input[type=range]")].at(-1);
  const tiles = view.querySelector(".fx-tiles");
  const times = [];
  for (let move = 0; move < moves; move++) {
    const redrawn = new Promise((resolve) => {
      const observer = new MutationObserver(() => resolve(observer.disconnect()));
      observer.observe(tiles, { childList: true, subtree: true });
    });
    slider.value = Math.round((slider.max * (move + 1)) / (moves + 1));
    const start = performance.now();
    slider.dispatchEvent(new Event("input"));
    await redrawn;
    await new Promise((resolve) => requestAnimationFrame(() => setTimeout(resolve)));
    times.push(performance.now() - start);
  }
  return times;
}"""


def cpu_seconds_of_children() -> float:
    """Without Playwright's driver, which only a test has."""
    children = psutil.Process().children(recursive=True)
    return sum(sum(each.cpu_times()[:2]) for each in children if "run-driver" not in each.cmdline())


def in_browser(page: Any) -> tuple[list[float], float]:
    """Each move's milliseconds on the clock, and the mean in CPU time."""
    view = page.locator(".fx")
    view.evaluate(TIME_MOVES, WARM_UP)
    before = cpu_seconds_of_children()
    times = view.evaluate(TIME_MOVES, MOVES)
    return times, 1000 * (cpu_seconds_of_children() - before) / MOVES


def with_matplotlib(notebook: Path) -> float:
    """The median in milliseconds of CPU time, on the scores of this notebook."""
    names: dict[str, Any] = {}
    for cell in nbformat.read(notebook, as_version=4).cells[:2]:
        exec(cell.source, names)
    curve, thresholds, times = names["explorer"].curve, names["explorer"].point.thresholds, []
    for _ in range(10):
        start = time.process_time()
        ax = fusion.plot_det(curve, curve.rule.measure(curve.scores, thresholds))
        ax.figure.savefig(io.BytesIO(), format="png", bbox_inches="tight")
        plt.close(ax.figure)
        times.append(1000 * (time.process_time() - start))
    return float(np.median(times))


def take_screenshot(page: Any, path: str) -> None:
    view = View(page, "")
    view.enter("Copied fingerprint limit", "10")
    view.enter("FAR limit", "1")
    for button in ("Pin", "Swap the order", "Best within limits"):
        view.press(button)
    view.find(".fx-compare tbody tr:first-child", has_text="→ fingerprint").wait_for()
    view.says("lowest FRR")
    view.press("Flow", role="tab")
    view.root.screenshot(path=path)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--screenshot", metavar="PNG", help="take the manual's picture instead")
    arguments, for_lab = parser.parse_known_args()
    for_lab = [str(Path(word).resolve()) if Path(word).is_file() else word for word in for_lab]
    with tempfile.TemporaryDirectory() as name:
        folder, sharpness = Path(name), 2 if arguments.screenshot else 1
        with explorer_page(folder, *for_lab, device_scale_factor=sharpness) as (page, _):
            if arguments.screenshot:
                take_screenshot(page, arguments.screenshot)
                return
            times, cpu = in_browser(page)
        plt.switch_backend("agg")
        baseline = with_matplotlib(next(folder.glob("*.ipynb")))
    median, high = np.percentile(times, [50, 95])
    print(f"explorer, slider to paint: {cpu:.0f} ms of CPU time")
    print(f"  on the clock:            median {median:.0f} ms, 95th percentile {high:.0f} ms")
    print(f"Matplotlib, PNG only:      {baseline:.0f} ms of CPU time")
    print(f"ratio of CPU times:        {cpu / baseline:.2f}")


if __name__ == "__main__":
    main()
