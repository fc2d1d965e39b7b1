"""How long a report of 10,000 lightpaths takes to write, and to open in headless Chromium.

Run it from the top folder as `python -m benchmarks.report`.
"""

import statistics
import sys
import tempfile
import time
from pathlib import Path

import wdmplan
from tests.support.browser import chromium, find_chromium
from wdmplan import cli

RUNS = 5
CASES = {"fiber-cost": {"reach_km": 600}, "line-cost": {}, "regenerators": {"grooming": 4}}
PAINTED = (
    "new Promise(done => requestAnimationFrame(() => setTimeout(() => done(performance.now()))))"
)


def seconds_to_open(browser, path):
    """From the start of navigation to the first frame after the script has run."""
    with browser.new_page() as page:
        page.goto(path.as_uri())
        seconds = page.evaluate(PAINTED) / 1000
        if page.get_attribute("body", "data-ready") != "true":
            sys.exit("the page's script failed")
    return seconds


def main():
    executable = find_chromium() or sys.exit("Chromium is not installed")
    with tempfile.TemporaryDirectory() as folder, chromium(executable) as browser:
        mesh, page = Path(folder, "mesh.json"), Path(folder, "plan.html")
        cli.run(["generate", "mesh", "--nodes", "200", "--demands", "10000", "-o", str(mesh)])
        for objective, options in CASES.items():
            plan = wdmplan.solve(mesh, minimize=objective, algorithm="first-fit", **options)
            started = time.monotonic()
            wdmplan.write(plan, page)
            writing = time.monotonic() - started
            opening = statistics.median(seconds_to_open(browser, page) for _ in range(RUNS))
            size = page.stat().st_size / 1e6
            print(
                f"{objective:13} {size:.1f} MB, writes in {writing:.2f} s, opens in {opening:.2f} s"
            )


if __name__ == "__main__":
    main()
