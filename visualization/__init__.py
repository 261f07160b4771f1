"""Figures of the model's results. Installed as `shad_abm.visualization`."""

from shad_abm.visualization.figures.river import plot_river
from shad_abm.visualization.figures.run import plot_run

__all__ = ["plot_river", "plot_run"]
