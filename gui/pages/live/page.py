"""The box as it is now, and the run so far."""

from gui.pages.page import Page


class LivePage(Page):
    """What the operator watches."""

    title = "Live"
    icon = "M2 12h4l3-8 5 16 3-8h5"
