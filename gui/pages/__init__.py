"""The pages of the window. To add one, subclass `Page` and list it here."""

from gui.pages.live.page import LivePage
from gui.pages.page import Page

PAGES: tuple[type[Page], ...] = (
    LivePage,
    # In this order: Live, Schedule, Sequences, Specimens, Results, On site, Calibration, Instruments.
)
