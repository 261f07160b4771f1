"""The first run on a machine, which compiles the model, against the second and against shadia."""

import os
import tempfile

from _measure import cost, machine, shadia_seconds


def main() -> None:
    print(machine())
    with tempfile.TemporaryDirectory() as cache:
        empty = {k: v for k, v in os.environ.items() if not k.startswith("NUMBA_CACHE")}
        empty["NUMBA_CACHE_DIR"] = cache
        first, second = (cost("run", "--replicates", 1, environment=empty) for _ in range(2))
    compiling_s = first.cpu_s - second.cpu_s
    print(f"The first run:  {first}\nThe second run: {second}\nCompiling: {compiling_s:.1f} CPU s")
    if shadia := shadia_seconds():
        print(
            f"Compiling takes {compiling_s / shadia:.2f} runs of shadia, "
            f"and the whole first command {first.cpu_s / shadia:.2f}."
        )


if __name__ == "__main__":
    main()
