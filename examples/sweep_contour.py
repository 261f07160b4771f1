"""A sweep of upstream against downstream standards, drawn as contours in sweep_contour.png."""

import sys

import matplotlib.pyplot as plt

import shad_abm

replicates = int(sys.argv[1]) if len(sys.argv) > 1 else 200
sweep = shad_abm.sweep(
    upstream="0.1:1:0.1", downstream="0.7:1:0.05", replicates=replicates, seed=1, progress=True
)
run = sweep.table.pivot(index="downstream", columns="upstream", values="spawners_mean")

figure, axes = plt.subplots(figsize=(7, 4), layout="constrained")
filled = axes.contourf(run.columns, run.index, run, levels=10, cmap="cividis")
target = axes.contour(run.columns, run.index, run, levels=[633_000], colors="black")
axes.clabel(target, fmt={633_000: "target"})
figure.colorbar(filled, label="Mean run, years 41-50", format="{x:,.0f}")
axes.set(xlabel="Upstream passage within 24 hours", ylabel="Downstream survival")
axes.set_title("Penobscot shad, by the standard at each dam")
axes.xaxis.set_major_formatter("{x:.0%}")
axes.yaxis.set_major_formatter("{x:.0%}")
figure.savefig("sweep_contour.png", dpi=110)
print(run.round(-3))
