"""The answers in docs/teaching.md. Its seed and replicates are the app's, so students see these."""

import shad_abm

ONE_RUN = {"downstream": 0.92, "replicates": 1}
PENOBSCOT = {
    "1a": ("All survive", {}),
    "1b": ("90% survive", {"downstream": 0.9}),
    "2a": ("24 hours, published rule", {"upstream": 0.9}),
    "2b": ("48 hours, published rule", {"upstream": 0.9, "hours": 48}),
    "2c": ("24 hours, exact rule", {"upstream": 0.9, "timing_rule": "exact"}),
    "2d": ("48 hours, exact rule", {"upstream": 0.9, "hours": 48, "timing_rule": "exact"}),
    "3a": ("20% pass, 40% survive", {"upstream": 0.2, "downstream": 0.4}),
    "3b": ("100% pass, 40% survive", {"upstream": 1, "downstream": 0.4}),
    "3c": ("20% pass, 95% survive", {"upstream": 0.2, "downstream": 0.95}),
    "3d": ("100% pass, 95% survive", {"upstream": 1, "downstream": 0.95}),
}
for seed, (single, many) in enumerate(zip("abc", "def", strict=True), 1):
    PENOBSCOT[f"4{single}"] = (f"One replicate, seed {seed}", ONE_RUN | {"seed": seed})
    PENOBSCOT[f"4{many}"] = (f"50 replicates, seed {seed}", {"downstream": 0.92, "seed": seed})
MERRIMACK = {"5a": (0.6, 1), "5b": (0.3, 1), "5c": (0.3, 2)}  # the lift's passage, and the habitat
LIFT = {"upstream": 0.75, "hours": 48, "eventual_passage": 0.9}
OUTGROWN = {"6a": (10_000, 10), "6b": (10_000, 50), "6c": (100_000, 50), "6d": ("none", 50)}


def summary_of(river, **settings):
    return shad_abm.run(river, **{"seed": 1, "replicates": 50, **settings}).summary


def rounded(fish):
    return f"{float(f'{fish:.3g}'):,.0f}"


print("| Run | Settings | Mean run | Years above target |\n|---|---|--:|--:|")
for name, (words, settings) in sorted(PENOBSCOT.items()):
    summary = summary_of("penobscot", **settings)
    mean = rounded(summary["spawners"]["mean"])
    print(f"| {name} | {words} | {mean} | {summary['p_target']:.0%} |")

print("\n| Run | Passage at Essex | Habitat multiplier | Mean count | Mean run |")
print("|---|--:|--:|--:|--:|")
for name, (passage, habitat) in MERRIMACK.items():
    summary = summary_of("merrimack", upstream={"essex": passage}, habitat_multiplier=habitat)
    lift = summary["dams"]["essex"]
    count, mean = rounded(lift["counted"]), rounded(summary["spawners"]["mean"])
    print(f"| {name} | {passage:.0%} | {habitat} | {count} | {mean} |")

print("\n| Run | Capacity, fish a day | Years | Passed in time | Mean count | Mean run |")
print("|---|--:|--:|--:|--:|--:|")
for name, (capacity, years) in OUTGROWN.items():
    lift = LIFT | {"fishway_capacity_per_day": capacity}
    summary = summary_of("merrimack", years=years, **{k: {"essex": v} for k, v in lift.items()})
    lift, mean = summary["dams"]["essex"], rounded(summary["spawners"]["mean"])
    late = f"{summary['first_year']}-{summary['last_year']}"
    results = f"{lift['within_standard']:.0%} | {rounded(lift['counted'])} | {mean}"
    limit = "No limit" if capacity == "none" else f"{capacity:,}"
    print(f"| {name} | {limit} | {late} | {results} |")
