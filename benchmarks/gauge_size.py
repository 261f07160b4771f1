"""Time and peak memory of `shad-abm gauge` on files near the size limit. Linux and macOS."""

import json
import os
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable
from datetime import datetime
from pathlib import Path

import numpy as np
import pandas as pd
from _measure import machine

from shad_abm.environment.gauges.read import MOST_GAUGE_BYTES

_COMMAND = [sys.executable, "-c", "from shad_abm.cli import main; main()", "gauge", "--json"]
_CLOCKS = [f"{minute // 60:02}:{minute % 60:02}" for minute in range(0, 1440, 5)]
_RDB_HEADER = (
    "agency_cd\tsite_no\tdatetime\ttz_cd\t1_00010\t1_00010_cd\t2_00060\t2_00060_cd\n"
    "5s\t15s\t20d\t6s\t14n\t10s\t14n\t10s\n"
)

Row = Callable[[str, float], str]


def rdb_row(when: str, water_c: float) -> str:
    return f"USGS\t01234500\t{when}\tEST\t{water_c:.1f}\tA\t{9000 - 300 * water_c:.0f}\tA\n"


def logger_row(when: str, water_c: float) -> str:
    return f"{when},{32 + 1.8 * water_c:.3f}\n"


def unix_row(when: str, water_c: float) -> str:
    return f"{datetime.fromisoformat(when + 'Z').timestamp():.0f},{water_c:.1f}\n"


def write(path: Path, header: str, row: Row, most_bytes: int) -> tuple[int, int]:
    """Whole days of five-minute readings that fit the size. Returns the days and the rows.

    Each year has the faults of a real record, which cost memory to find: a wild reading, an
    impossible one, and an hour that repeats when the clocks go back.
    """
    rng = np.random.default_rng(1)
    days = rows = 0
    with path.open("wb") as file:
        file.write(header.encode())
        for day in pd.date_range("1974-01-01", "2200-01-01"):
            normal_c = 13 - 11 * np.cos(2 * np.pi * (day.day_of_year - 25) / 365)
            water_c = (normal_c + rng.normal(0, 0.3, len(_CLOCKS))).tolist()
            times = [f"{day.date()} {clock}" for clock in _CLOCKS]
            if day.day_of_year == 305:
                water_c[100:102] = [35, -40]
                times[24:24], water_c[24:24] = times[12:24], water_c[12:24]
            data = "".join(map(row, times, water_c)).encode()
            if file.tell() + len(data) > most_bytes:
                break
            file.write(data)
            days, rows = days + 1, rows + len(times)
    return days, rows


def measure(label: str, path: Path) -> str:
    """Print what the command costs in a process of its own, and return what it says."""
    start = time.perf_counter()
    with subprocess.Popen(
        [*_COMMAND, path], stdout=subprocess.PIPE, stderr=subprocess.STDOUT, text=True
    ) as child:
        said = "".join(child.stdout or ())
        usage = os.wait4(child.pid, 0)[2]
    peak_mb = usage.ru_maxrss * (1 if sys.platform == "darwin" else 1024) / 1e6
    print(
        f"{label}, {path.stat().st_size / 1e6:.0f} MB: {time.perf_counter() - start:.1f} s "
        f"({usage.ru_utime + usage.ru_stime:.1f} s of CPU), peak {peak_mb:,.0f} MB"
    )
    return said


def main() -> None:
    print(f"{machine()}, pandas {pd.__version__}")
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder) / "gauge.txt"
        for name, header, row, most_bytes in (
            ("RDB", _RDB_HEADER, rdb_row, MOST_GAUGE_BYTES // 10),
            ("RDB", _RDB_HEADER, rdb_row, MOST_GAUGE_BYTES),
            ("Logger CSV", "Date Time,Temp (°F)\n", logger_row, MOST_GAUGE_BYTES),
            ("Unix time", "Unix time,Temp (°C)\n", unix_row, MOST_GAUGE_BYTES),
        ):
            days, rows = write(path, header, row, most_bytes)
            assert json.loads(measure(f"{name} of {rows:,} rows", path))["days"] == days
        os.truncate(path, MOST_GAUGE_BYTES + 1)
        assert "larger than the limit" in measure("Refused", path)


if __name__ == "__main__":
    main()
