"""The river and the charts in Mesa's own page: `solara run examples/solara_viz.py`."""

from mesa.visualization import Slider, SolaraViz

from shad_abm import ShadModel
from shad_abm.visualization.components import RiverView, RunChart, YearCharts

fixed = {"time_step": "day", "rng": 1}
page = SolaraViz(
    ShadModel(upstream=0.5, **fixed),
    components=[(RiverView, 0), (RunChart, 1), (YearCharts, 1)],
    model_params={"upstream": Slider("Upstream passage", 0.5, 0, 1, 0.05), **fixed},
    render_interval=10,
    name="Shad in the Penobscot",
)
