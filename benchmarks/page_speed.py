"""Reports in Chromium: of fronts of 670 and 5,000 designs, and of registers of 150 and 1,000 tags."""

import shutil
import tempfile
import time
from pathlib import Path

from playwright.sync_api import sync_playwright
from registers import register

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


def results(folder):
    for name in ("k-of-n-12", "large-50"):
        yield name, simrap.run(FRONTS / f"{name}.toml", validate=False)
    for tags in (150, 1000):
        (path := Path(folder, "tags.csv")).write_text(register(tags))
        result = simrap.run(path, installed=True, budget=250_000, downtime_cost=9000, years=15)
        yield f"{tags} tags, run in {sum(result.seconds.values()):.0f} s", result


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as folder, sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=shutil.which("chromium"))
        for name, result in results(folder):
            report, page = simrap.save(result, folder)[-1], browser.new_page(offline=True)
            began = time.perf_counter()
            page.goto(report.as_uri())
            loaded = time.perf_counter() - began
            hover, click = (page.evaluate(MILLISECONDS_EACH, kind) for kind in ("pointermove", "click"))
            times = f"opens in {loaded:.2f} s; hover {hover:.1f} ms; click {click:.1f} ms"
            print(f"{name}, {len(result.front)} designs: {times}")
