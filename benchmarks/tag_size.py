"""CPU time and peak memory of `shad-abm tags` on a million detections. Linux and macOS."""

import os
import subprocess
import sys
import tempfile
from pathlib import Path

ROWS, FISH = 1_000_000, 20_000
_UP = ["Tailrace=approach", "Lift=entrance", "Flume=exit", "Bridge=below"]
_LAYOUTS = {"plain": _UP, "ptagis": _UP, "atlas": []}


def write(layout: str, path: str) -> None:
    """Nearly every time differs from all others, which is the dearest case to read."""
    import numpy as np
    import pandas as pd

    rng = np.random.default_rng(1)
    each = 4 if layout == "atlas" else ROWS // FISH
    fish, step = np.divmod(np.arange(ROWS), each)
    first = rng.integers(0, 60 * 86_400, ROWS // each)[fish]
    seconds = first + 5_000 * step + rng.integers(1, 5_000, ROWS)
    released, time = (
        pd.Timestamp("2025-04-20") + pd.to_timedelta(s, "s") for s in (first, seconds)
    )
    tag = "3DD." + pd.Series(fish).map("{:010X}".format)
    if layout == "atlas":
        seen = (rng.random(ROWS) < 0.9) & (step < rng.geometric(0.05, ROWS // each)[fish] - 1)
        columns = ["R1", 1, tag, released, released, step + 1, seen * 1, time.where(seen)]
        pd.DataFrame(dict(enumerate(columns))).to_csv(path, header=False, index=False)
        return
    passes_at = rng.integers(5, 2 * each, FISH)[fish]
    site = np.where(step < passes_at, np.where(step % 7 == 6, "Lift", "Tailrace"), "Flume")
    site[(step == each - 1) & (step < passes_at)] = "Bridge"
    if layout == "plain":
        pd.DataFrame({"tag": tag, "station": site, "time": time}).to_csv(path, index=False)
        return
    table = {"Tag Code": tag, "Mark Species Name": "American Shad"}
    table |= {"Event Type Name": "Observation", "Event Site Code Value": site}
    table |= {"Event Date Time Value": time, "Antenna ID": step % 9, "CTH Count": 1}
    pd.DataFrame(table).to_csv(path, index=False, quoting=1, date_format="%m/%d/%Y %I:%M:%S %p")


def main() -> None:
    with tempfile.TemporaryDirectory() as folder:
        for layout, stations in _LAYOUTS.items():
            path = Path(folder) / f"{layout}.csv"
            # In another process, since a child's peak memory starts at its parent's.
            subprocess.run([sys.executable, __file__, layout, path], check=True)
            options = [f"--station={station}" for station in stations]
            command = [sys.executable, "-m", "shad_abm", "tags", path, "--standard=75%", *options]
            child = subprocess.Popen(command, stdout=subprocess.DEVNULL)
            _, status, used = os.wait4(child.pid, 0)
            if status:
                raise SystemExit(f"The {layout} file was refused.")
            peak_mb = used.ru_maxrss / (1e6 if sys.platform == "darwin" else 1e3)
            print(
                f"{layout:7} {path.stat().st_size / 1e6:3.0f} MB on disk: "
                f"{used.ru_utime + used.ru_stime:4.1f} s of CPU, {peak_mb:.0f} MB",
                flush=True,
            )


if __name__ == "__main__":
    write(*sys.argv[1:]) if sys.argv[1:] else main()
