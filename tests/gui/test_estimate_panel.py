"""The short test's panel on the Live page, fed by the real rule."""

import json

import numpy as np
import pyqtgraph as pg

from gui.pages.live.estimate_panel import EstimatePanel
from tests.support.fast import fast_run, rows_of, verdict_on


def test_the_bands_narrow_as_the_estimates_arrive(window, user, prefs):
    log, live = fast_run().log, window.show_page("Live")
    for rows in (slice(18 * 60), slice(None)):
        live.show_detail(json.loads(json.dumps(verdict_on(rows_of(log, rows)).detail)))
    panel = live.panels[EstimatePanel][0]
    live.tabs.setCurrentWidget(panel)
    bands = [each for each in panel.plots.plots["inv_b"][0].items() if isinstance(each, pg.FillBetweenItem)]
    widths = [np.max(high.yData - low.yData) for low, high in (band.curves for band in bands)]
    assert len(widths) == 2 and min(widths) < max(widths) / 2
    assert "U = 0.49" in user.reads(panel)

    prefs.choose("units", "ip")
    live.redraw()
    assert "Btu/(h·ft²·°F)" in user.reads(panel)
    points = next(each for each in panel.narrowing.items() if isinstance(each, pg.ScatterPlotItem))
    assert np.sign(points.getData()[1]).tolist() == [1, -1]  # above the accuracy wanted, and then within it
