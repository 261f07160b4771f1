"""The app as a user meets it, in Chromium: time to a projection, and days a second in playback.

The CPU time is that of the server and the browser together. It is what a wait would come to on one
idle core, and it holds on a busy machine, where the clock does not.
"""

import statistics
import sys
import time
from pathlib import Path

import psutil
from _measure import machine

sys.path.append(str(Path(__file__).parents[1] / "tests"))
from browser import button, chromium, control, go, open_tab, served

_SHOWN = """words => new Promise((done) => {
    const live = document.querySelector(".live");
    const look = () => words.every((w) => live.textContent.includes(w)) && done();
    new MutationObserver(look).observe(live, {subtree: true, characterData: true, childList: true});
    look();
})"""
_DAYS_DRAWN = """async (seconds) => {
    const seen = new Set(), end = performance.now() + 1000 * seconds;
    while (performance.now() < end) {
        await new Promise(requestAnimationFrame);
        seen.add(document.querySelector(".today h2").innerText);
    }
    return seen.size - 1;
}"""


def clocks() -> tuple[float, float]:
    children = psutil.Process().children(recursive=True)
    return time.perf_counter(), sum(sum(child.cpu_times()[:2]) for child in children)


def main() -> None:
    print(machine(), f"Load: {psutil.getloadavg()[0]:.1f}.")
    with served() as address, chromium() as browser:
        page = open_tab(browser.new_context(), address, [], "project", ready=".mean")
        for river in ("Penobscot", "Susquehanna"):
            control(page, "River").select_option(label=river)
            page.evaluate(_SHOWN, [f"{river}, 50 replicates"])
            waits = {"a first answer": [], "all 50 replicates": []}
            for share in (61, 62, 63, 64, 66):
                start = clocks()
                control(page, "Upstream passage").fill(str(share))
                for times, words in zip(waits.values(), ("", "50 replicates"), strict=True):
                    page.evaluate(_SHOWN, [f"{share}%; downstream", words])
                    times.append([now - then for now, then in zip(clocks(), start, strict=True)])
            for what, times in waits.items():
                wall, cpu = zip(*times, strict=True)
                print(
                    f"{river}, {what}: {statistics.median(wall):.2f} s (worst {max(wall):.2f}); "
                    f"CPU {statistics.median(cpu):.2f} s (worst {max(cpu):.2f})"
                )

        control(page, "River").select_option("penobscot")
        go(page, "Watch a season")
        button(page, "Back to the start").click()
        button(page, "Play").click()
        print(f"Playback at normal speed: {page.evaluate(_DAYS_DRAWN, 5) / 5:.1f} days a second")


if __name__ == "__main__":
    main()
