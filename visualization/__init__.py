"""Figures of the model's results. Installed as `shad_abm.visualization`."""

from ._river_figure import plot_river
from ._run_figure import plot_run

__all__ = ["plot_river", "plot_run"]
