"""What the Live page shows for each kind of facility and of test. To add one, list it here."""

from gui.pages.live.blanket_diagram import BlanketDiagram
from gui.pages.live.blanket_panel import MatrixPanel
from gui.pages.live.diagram import Diagram
from gui.pages.live.estimate_panel import EstimatePanel
from gui.pages.live.hotbox_diagram import HotboxDiagram
from gui.pages.live.panel import Panel

#: By the facility's kind. Any other kind gets the plain `Diagram`.
DIAGRAMS: dict[str, type[Diagram]] = {"hotbox": HotboxDiagram, "blanket": BlanketDiagram}

PANELS: tuple[type[Panel], ...] = (EstimatePanel, MatrixPanel)
