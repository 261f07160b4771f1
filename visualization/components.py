"""Solara components that show a `ShadModel`, in your own `SolaraViz` or in Jupyter.

They need the `app` extra. Each takes the model, and redraws when `SolaraViz` steps it.
"""

import warnings

import solara

from shad_abm.findings.late_means import means_of
from shad_abm.model import ShadModel
from shad_abm.visualization.app.state.figures import picture
from shad_abm.visualization.app.widgets.elements import Picture
from shad_abm.visualization.figures.projection import plot_ages, plot_losses, plot_units
from shad_abm.visualization.figures.style import BLUE, figure_of, fish_axis, mark_target, new_axes
from shad_abm.visualization.river_view import date_of, river_html

with warnings.catch_warnings():
    warnings.filterwarnings("ignore", ".*ComponentsView")  # Solara's of Mesa 3.3's own code.
    from mesa.visualization.utils import update_counter

__all__ = ["RiverView", "RunChart", "YearCharts"]


@solara.component
def RiverView(model: ShadModel) -> None:
    """The river today: fish by reach, and each dam's tally. Best with `time_step="day"`."""
    update_counter.get()
    with solara.Column():
        solara.Text(f"Year {model.year}, {date_of(model.day)}: {model.temperature_c:.1f} °C")
        solara.HTML(unsafe_innerHTML=river_html(model))


@solara.component
def RunChart(model: ShadModel) -> None:
    """The run in each year finished so far, against the target."""
    update_counter.get()

    def draw() -> str:
        axes, years = new_axes(6, 3.6), model.table("years")
        axes.plot(years["year"], years["spawners"], color=BLUE, marker=".", label="This replicate")
        mark_target(axes, model.settings.target)
        span = model.settings.calendar(0), model.settings.calendar(model.settings.years)
        axes.set(xlabel="Year", ylabel="Spawners at the mouth", xlim=span)
        fish_axis(axes)
        axes.legend(frameon=False)
        return picture(figure_of(axes))

    Picture(solara.use_memo(draw, [model, model.years_done]), "The run by year")


@solara.component
def YearCharts(model: ShadModel) -> None:
    """Spawners by unit, ages and deaths, over the last ten years finished."""
    update_counter.get()

    def draw() -> list[str]:
        if not model.years_done:
            return []
        means = means_of(model.world.log.rows(slice(model.years_done)), model.river)
        means = means._replace(units=means.units.rename(lambda id_: model.river.units[id_].name))
        return [picture(plot(means)) for plot in (plot_units, plot_ages, plot_losses)]

    drawn = solara.use_memo(draw, [model, model.years_done])
    with solara.Div(style="display: grid; grid-template-columns: repeat(3, 1fr)"):
        for image, words in zip(drawn, ("Spawners by unit", "Ages", "Deaths"), strict=False):
            Picture(image, words)
        if not drawn:
            solara.Text("These charts appear once a year is finished.")
