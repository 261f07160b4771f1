"""Our column of the tables in docs/validation.md."""

from typing import Any

import shad_abm

SCENARIOS: dict[str, dict[str, Any]] = {
    "No dams": {"scenario": "no-dams"},
    "No passage": {"scenario": "no-passage"},
    "Downstream 0.9": {"downstream": 0.9},
    "Upstream 0.3": {"upstream": 0.3},
    "Upstream 0.85 in 48 h": {"upstream": 0.85, "hours": 48},
    "Downstream 0.4, upstream 0.2": {"upstream": 0.2, "downstream": 0.4},
    "Downstream 0.4, upstream 1": {"downstream": 0.4},
    "Upstream 0": {"upstream": 0},
    "No dams, residence": {"spawning_days": "residence"},
    "No dams, 100 agents": {"n_agents": 100},
    "No dams, 10,000 agents": {"n_agents": 10_000},
}


def main() -> None:
    for name, parameters in SCENARIOS.items():
        summary = shad_abm.run(replicates=400, seed=1, keep_tables=False, **parameters).summary
        mean, se, low, high = (fish / 1000 for fish in summary["spawners"].values())
        units = summary["units"]
        largest = max(units, key=units.__getitem__)
        print(
            f"{name:30}{mean:6.1f} ± {se:4.1f} ({low:.0f}-{high:.0f}), "
            f"above target {summary['p_target']:.2f}, repeat {summary['repeat_share']:.2f}, "
            f"5A {units['5A'] / 1000:.1f}, {largest} {units[largest] / sum(units.values()):.0%}"
        )


if __name__ == "__main__":
    main()
