"""The sliders and the picture of explore.ipynb."""

import io
from collections.abc import Mapping
from typing import Any

import ipywidgets as widgets
import numpy as np

from prostate_decisions import Decision, InputError, plots

_LOOK = {"style": {"description_width": "21em"}, "layout": {"width": "48em"}}
_WIDE_READOUT = "<style>.widget-readout { min-width: 14em !important; }</style>"


def sentence(decision: Decision, utility: str) -> str:
    """Which strategy is ahead, and the value of one utility at which that changes."""
    gain, line = decision.incremental(), decision.break_even().set_index("parameter").loc[utility]
    switch = "never switches with" if np.isnan(line.break_even) else f"switches at {line.break_even:.3f} for"
    ahead = plots.words(decision.preferred(gain), capital=True)
    return f"{ahead} is ahead by {abs(gain):.3f} QALYs. The choice {switch} “{line.description}”."


def picture(decision: Decision, utility: str) -> bytes:
    """A PNG of survival, cancer deaths, and the difference in QALYs against one utility."""
    margins = {"left": 0.08, "right": 0.98, "bottom": 0.22, "top": 0.95, "wspace": 0.42}
    figure, (alive, dead, ax) = plots.panels(1, 3, height=2.8, gridspec_kw=margins)
    figure.set_layout_engine("none")  # fixed margins draw faster
    curves = decision.curves().query("years <= 40")
    plots.curves(curves, "alive", alive).get_legend().remove()
    plots.curves(curves, "dead_cancer", dead).legend(fontsize=6.5)
    gain, line = decision.incremental(), decision.break_even().set_index("parameter").loc[utility]
    ax.plot([0, 1], gain + line.slope * (np.array([0, 1]) - line.value), color=plots.GREY)
    ax.plot(line.value, gain, "ko", label="This man")
    ax.plot(line.break_even, 0, "kx", markersize=8, label="Switch")
    ax.set(
        xlabel=plots.wrapped(f"Utility: {line.description}", 30),
        ylabel=f"{decision.comparison.capitalize()} (QALYs)",
    )
    ax.margins(y=0.15)
    plots.sides(ax, decision.compared, "y")
    ax.legend(loc="center left", fontsize=6.5)
    png = io.BytesIO()
    figure.savefig(png, format="png", dpi=110)
    return png.getvalue()


def choice(description: str, options: Mapping[str, Any], value: Any) -> widgets.Widget:
    return widgets.SelectionSlider(options=options, value=value, description=description, **_LOOK)


def explorer(
    versions: Mapping[str, Decision], version: str, kind: str, utility: str, **more: widgets.Widget
) -> widgets.Widget:
    """Sliders over `versions` of a decision, which are of one `kind`. `more` adds a control for a parameter."""
    inputs = versions[version].parameters().set_index("parameter")
    utilities = inputs[inputs.index.str.startswith("u_")]
    names = dict(zip(utilities["description"], utilities.index, strict=True))
    controls = {
        "age": widgets.IntSlider(65, 40, 90, description="Age", continuous_update=False, **_LOOK),
        "health": choice("Health", {name: name for name in ("poor", "average", "excellent")}, "average"),
        "version": choice(kind, {plots.words(name): name for name in versions}, version),
        "utility": widgets.Dropdown(options=names, value=utility, description="Find the switch in", **_LOOK),
        **more,
    }
    for name, row in utilities.iterrows():
        controls[name] = widgets.FloatSlider(
            row["value"],
            min=0,
            max=1,
            step=0.001,
            readout_format=".3f",
            description=row["description"],
            continuous_update=False,
            **_LOOK,
        )
    answer, image = widgets.Label(), widgets.Image(format="png")

    def redraw(_: object = None) -> None:
        values = {name: control.value for name, control in controls.items()}
        chosen, varied = versions[values.pop("version")], values.pop("utility")
        try:
            decision = chosen.with_values(**values)
            answer.value, image.value = sentence(decision, varied), picture(decision, varied)
            image.layout.visibility = "visible"
        except InputError as error:
            answer.value, image.layout.visibility = f"Error: {error}", "hidden"

    for control in controls.values():
        control.observe(redraw, "value")
    redraw()
    parts = [widgets.VBox(list(controls.values())), answer, image, widgets.HTML(_WIDE_READOUT)]
    return widgets.VBox(parts, layout={"align_items": "flex-start"})


def duration(months: float) -> widgets.Widget:
    """A control for how long the utility after radiotherapy lasts."""
    options = {
        "for life" if each == 1200 else f"{each:g} months": each
        for each in sorted({12, 24, 60, 120, 1200, months})
    }
    return choice("The utility after radiotherapy lasts", options, months)
