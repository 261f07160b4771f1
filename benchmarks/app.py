"""The app as a user meets it, in Chromium: days a second in playback, and time to a projection."""

import statistics
import sys
import time
from pathlib import Path

from _measure import machine

sys.path.append(str(Path(__file__).parents[1] / "tests"))
from browser import button, chromium, control, open_tab, served, unfold

_SHOWN = "words => words.every(w => document.querySelector('.shown').innerText.includes(w))"
_DAYS_DRAWN = """async (seconds) => {
    const seen = new Set(), end = performance.now() + 1000 * seconds;
    while (performance.now() < end) {
        await new Promise(requestAnimationFrame);
        seen.add(document.querySelector("main h2").innerText);
    }
    return seen.size - 1;
}"""


def main() -> None:
    print(machine())
    with served() as address, chromium() as browser:
        page = open_tab(browser.new_context(), address, [])
        button(page, "Project the run").click()
        page.wait_for_selector(".mean")
        for river in ("penobscot", "susquehanna"):
            control(page, "River").select_option(river)
            first, whole = [], []
            for share in (61, 62, 63, 64, 66):
                button(page, "Run").wait_for()
                start = time.perf_counter()
                control(page, "Upstream passage").fill(str(share))
                for times, words in ((first, ""), (whole, "50 replicates")):
                    page.wait_for_function(
                        _SHOWN,
                        arg=[f"upstream = 0.{share}", words],
                    )
                    times.append(time.perf_counter() - start)
            print(
                f"{river}: a first result after {statistics.median(first):.1f} s, and all 50 "
                f"replicates after {statistics.median(whole):.1f} s (worst {max(whole):.1f})"
            )

        control(page, "River").select_option("penobscot")
        unfold(page, "The simulation")
        control(page, "Agents").fill("2000")
        button(page, "Watch a season").click()
        button(page, "Reset").click()
        page.get_by_text("n_agents = 2000").wait_for()
        button(page, "Play").click()
        print(f"Playback with 2,000 agents: {page.evaluate(_DAYS_DRAWN, 5) / 5:.1f} days a second")


if __name__ == "__main__":
    main()
