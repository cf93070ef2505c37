"""The plots of an on-site report."""

import numpy as np

from hotbox.analysis.insitu.result import METHODS, Site
from hotbox.report.document import Picture
from hotbox.report.figure import panels

_MOST_POINTS = 3000


def record_plot(site: Site) -> Picture:
    """The temperatures and the flux, broken at the gaps."""
    record = site.record.thinned(site.record.duration_h / _MOST_POINTS)
    days, inside, outside, flux = (
        np.insert(each, record.after_gaps, np.nan)
        for each in (record.hours / 24, record.inside, record.outside, record.flux)
    )
    figure, (top, bottom) = panels(2, height_in=1.7)
    top.plot(days, inside, lw=0.8, color="C3", label="inside")
    top.plot(days, outside, lw=0.8, color="C0", label="outside")
    top.set_ylabel("°C")
    top.legend(fontsize=8, frameon=False, loc="upper left", bbox_to_anchor=(1, 1))
    bottom.plot(days, flux, lw=0.8, color="0.3")
    bottom.set(ylabel="W/m²", xlabel="Days from the start")
    return Picture(lambda: figure, "The temperatures, and the heat flux from inside to outside.")


def course_plot(site: Site) -> Picture:
    """R against time, by each method that has a course."""
    figure, (axes,) = panels(1, height_in=2.8)
    for method, course in site.courses.items():
        colour = f"C{METHODS.index(method)}"
        axes.plot(
            course.hours / 24, course.r, "-" if course.low is None else "o-", color=colour, ms=3, label=method
        )
        if course.low is not None and course.high is not None:
            axes.fill_between(course.hours / 24, course.low, course.high, color=colour, alpha=0.2, lw=0)
    if slab := site.estimates.get("least-squares"):
        axes.plot(site.record.duration_h / 24, slab.r, "s", color="C3", ms=4, label="least-squares")
    axes.set(ylabel="R, m²·K/W", xlabel="Days from the start", xlim=(0, None), ylim=site.r_range)
    axes.legend(fontsize=8, frameon=False, loc="upper left", bbox_to_anchor=(1, 1))
    return Picture(lambda: figure, "R as the record grew. The band is the dynamic method's 95 % interval.")


def residual_plot(site: Site) -> Picture | None:
    """What each fitted model leaves of the flux."""
    fitted = {method: each.residuals for method, each in site.estimates.items() if each.residuals}
    if not fitted:
        return None
    figure, (axes,) = panels(1, height_in=1.9)
    for method, (hours, measured, model) in fitted.items():
        axes.plot(hours / 24, measured - model, ".", ms=3, color=f"C{METHODS.index(method)}", label=method)
    axes.set(ylabel="W/m²", xlabel="Days from the start")
    axes.legend(fontsize=8, frameon=False, loc="upper left", bbox_to_anchor=(1, 1))
    return Picture(lambda: figure, "Residuals: the measured flux minus each model's.")
