"""The answers in docs/teaching.md. Its seed and replicates are the app's, so students see these."""

import shad_abm

EXERCISES = {
    "1a": {},
    "1b": {"downstream": 0.9},
    "2a": {"upstream": 0.9},
    "2b": {"upstream": 0.9, "hours": 48},
    "2c": {"upstream": 0.4},
    "3a": {"upstream": 0.2, "downstream": 0.4},
    "3b": {"upstream": 1, "downstream": 0.4},
    "3c": {"upstream": 0.2, "downstream": 0.95},
    "3d": {"upstream": 1, "downstream": 0.95},
    **{f"4{x}": {"downstream": 0.92, "replicates": 1, "seed": i} for i, x in enumerate("abc", 1)},
    **{f"4{x}": {"downstream": 0.92, "seed": i} for i, x in enumerate("def", 1)},
}

print("| Run | Settings | Mean run | Years above target |\n|---|---|--:|--:|")
for name, settings in EXERCISES.items():
    summary = shad_abm.run(**{"seed": 1, "replicates": 50, **settings}).summary
    words = ", ".join(f"{key} {value}" for key, value in settings.items()) or "perfect standards"
    mean = round(summary["spawners"]["mean"], -3)
    print(f"| {name} | {words} | {mean:,.0f} | {summary['p_target']:.0%} |")
