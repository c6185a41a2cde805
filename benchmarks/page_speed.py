"""The report of a front of 5,000 designs and 50 subsystems in Chromium, against that of a front of 670."""

import shutil
import tempfile
import time
from pathlib import Path

from playwright.sync_api import sync_playwright

import simrap

FRONTS = Path(__file__).parent.parent / "tests" / "cases" / "fronts"
MILLISECONDS_EACH = """kind => {
  const plot = document.getElementById("plot"), box = plot.getBoundingClientRect(), began = performance.now();
  for (let i = 0; i < 50; i++) {
    plot.dispatchEvent(new PointerEvent(kind, { clientX: box.left + 15 * i, clientY: box.top + 100 }));
    document.body.offsetHeight;
  }
  return (performance.now() - began) / 50;
}"""

if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as folder, sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=shutil.which("chromium"))
        for name in ("k-of-n-12", "large-50"):
            result, page = simrap.run(FRONTS / f"{name}.toml", validate=False), browser.new_page(offline=True)
            report = simrap.save(result, folder)[-1]
            began = time.perf_counter()
            page.goto(report.as_uri())
            loaded = time.perf_counter() - began
            hover, click = (page.evaluate(MILLISECONDS_EACH, kind) for kind in ("pointermove", "click"))
            print(f"{len(result.front)} designs: opens in {loaded:.2f} s; hover {hover:.1f} ms; click {click:.1f} ms")
