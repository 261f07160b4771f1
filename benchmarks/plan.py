"""What a plan costs: 256 portfolios on the Penobscot or, with --large, forty made-up dams."""

import resource
import sys
import time
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
from _measure import machine

import shad_abm

EXAMPLES = Path(__file__).parents[1] / "examples"


def penobscot() -> dict[str, Any]:
    """The last budget buys anything, so all 256 portfolios are simulated."""
    return {"measures": EXAMPLES / "measures.csv", "budget": "7M:35M:7M"}


def forty_dams() -> dict[str, Any]:
    """Eight dams on a main stem, and four on each of eight tributaries, with random figures."""
    rng = np.random.default_rng(1)
    channels = [{"id": "main", "first_km": 0, "last_km": 170}]
    sites = [("main", km) for km in range(20, 180, 20)]
    for km in range(10, 170, 20):
        link = {"leaves": "main", "upstream_share": 0.25}
        channels.append({"id": f"t{km}", "first_km": km, "last_km": km + 25, **link})
        sites += [(f"t{km}", km + up) for up in (1, 7, 13, 19)]
    dams = [f"{channel}_{km}" for channel, km in sites]
    river = shad_abm.load_river(EXAMPLES / "made_up_river.toml").document() | {
        "name": "Forty dams",
        "channels": channels,
        "barriers": [{"id": f"{c}_{km}", "channel": c, "km": km} for c, km in sites],
        "units": [
            {"id": f"u_{c}_{km}", "channel": c, "first_km": km, "habitat": rng.uniform(20, 200)}
            for c, km in [("main", 0), *sites]
        ],
        "defaults": {
            "upstream": dict(zip(dams, rng.choice([0, 0.3, 0.6], 40).tolist(), strict=True)),
            "downstream": dict(zip(dams, rng.uniform(0.7, 0.95, 40).tolist(), strict=True)),
        },
        "scenarios": {},
    }
    rows = []
    for dam in dams:
        size = rng.uniform(0.5, 2) * (3e6 if dam.startswith("main") else 1e6)
        rows.append((dam, "Fishway", round(size, -4), 0.9, None))
        rows.append((dam, "Screen", round(size * rng.uniform(0.3, 1), -4), None, 0.98))
        rows.append((dam, "Removal", round(size * rng.uniform(1.5, 3), -4), None, None))
    headings = ["Dam", "Measure", "Cost", "Upstream passage", "Downstream survival"]
    return {"river": river, "measures": pd.DataFrame(rows, columns=headings), "budget": "8M:40M:8M"}


def main() -> None:
    print(machine())
    asked = forty_dams() if "--large" in sys.argv else penobscot()
    shad_abm.run(asked.get("river"), replicates=1, years=1, timing_rule="once")  # Compiles.
    start, wall = time.process_time(), time.perf_counter()
    found = shad_abm.plan(**asked, timing_rule="once", seed=1, workers=1)
    seconds, wall = time.process_time() - start, time.perf_counter() - wall
    print(*found.story.answer, sep="\n")
    runs, peak_mb = found.summary["runs"], resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1024
    print(
        f"{found.summary['simulated']:,} portfolios, {runs:,} runs, {seconds:.0f} CPU s "
        f"({1000 * seconds / runs:.0f} ms a run), {wall:.0f} s on one worker, {peak_mb:.0f} MB"
    )


if __name__ == "__main__":
    main()
