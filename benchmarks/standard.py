"""What a least standard costs, as a whole command, beside one run of shadia."""

import json
import statistics
import tempfile

from _measure import cost, machine, shadia_seconds

COMMAND = ("standard", "--solve", "downstream", "--upstream", "90%", "--json")
SEEDS = range(1, 4)


def main() -> None:
    print(machine())
    cost("run", "--replicates", 1)  # Compiles, if that is still to do.
    seconds = []
    for seed in SEEDS:
        with tempfile.TemporaryFile() as printed:
            seconds.append(cost(*COMMAND, seed=seed, stdout=printed).cpu_s)
            printed.seek(0)
            found = json.load(printed)
        print(
            f"Seed {seed}: {found['minimum']:.1%} ({found['low']:.1%} to {found['high']:.1%}), "
            f"from {found['runs']} runs in {seconds[-1]:.1f} CPU s",
            flush=True,
        )
    if shadia := shadia_seconds(1):
        print(
            f"That is {statistics.median(seconds) / shadia:.2f} runs of shadia at the median, and "
            f"{max(seconds) / shadia:.2f} at most."
        )


if __name__ == "__main__":
    main()
