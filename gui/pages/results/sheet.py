"""The summary and the tabs of the selected records. To add a tab, subclass `View` and list it here."""

from collections.abc import Sequence
from pathlib import Path

from PySide6.QtCore import QSignalBlocker, QUrl
from PySide6.QtGui import QDesktopServices
from PySide6.QtWidgets import QFrame, QTabWidget

from gui.pages.results.about import ComparisonView, DetailsView, PartView, WarningsView
from gui.pages.results.coefficients import CoefficientsView
from gui.pages.results.resistance import ResistanceView
from gui.pages.results.response import ResidualsView, ResponseView
from gui.pages.results.scans import ScansView, SensorsView
from gui.pages.results.summary import Summary
from gui.pages.results.view import Shown, View
from gui.session import Session
from gui.widgets.layout import button, centred, column, grow, label, panel, row


class ResultSheet(QFrame):
    """``views`` has the tabs by title. The user's choice of tab holds wherever it has something to show."""

    def __init__(self, session: Session) -> None:
        super().__init__()
        self.setProperty("tone", "card")
        self.coefficients = CoefficientsView(session)
        views = [
            PartView(session, "Steady test"),
            ResponseView(session),
            PartView(session, "Blanket"),
            WarningsView(session),  # early, since a small screen cuts the last tabs off
            ResidualsView(session),
            ComparisonView(session),
            ResistanceView(session),
            self.coefficients,
            PartView(session, "Uncertainty"),
            ScansView(session),
            SensorsView(session),
        ]
        views.append(DetailsView(session, elsewhere=[view.title for view in views]))
        self.views = {view.title: view for view in views}
        self.summary, self.tabs = Summary(), QTabWidget()
        self._empty = centred(label(tone="muted", wrap=True))
        self._shown: Sequence[Shown] = ()
        self._preferred, self._written = 0, QUrl()
        for title, view in self.views.items():
            self.tabs.addTab(view, title)
        self.exported = label(wrap=True)
        show = button("Show the folder", lambda: QDesktopServices.openUrl(self._written))
        close = button("Close", lambda: self._receipt.hide())
        self._receipt = panel(row(grow(self.exported), show, close, margin=8), "card")
        self.setLayout(column(grow(self._empty), self.summary, grow(self.tabs), self._receipt, margin=10))
        self.tabs.currentChanged.connect(self._turn_to)

    def show_records(self, shown: Sequence[Shown], why: str) -> None:
        """``why`` says why there is no result, or nothing to show at all."""
        self._shown = shown
        self._receipt.hide()
        self._empty.setText(why)
        self._empty.setVisible(not shown)
        self.summary.setVisible(bool(shown))
        self.tabs.setVisible(bool(shown))
        if shown:
            self.summary.show_records(shown, why)
            self._offer_tabs()
            self._draw()

    def show_export(self, path: Path, notes: Sequence[str]) -> None:
        """Say what was written, with what its reader should know."""
        self._written = QUrl.fromLocalFile(path.parent)
        self.exported.setText("\n".join([f"✓ Wrote {path.name}", *(f"▲ {note}" for note in notes)]))
        self._receipt.show()

    def _suited(self, view: View) -> list[Shown]:
        fits = view.overlays or len(self._shown) == 1
        return [each for each in self._shown if fits and view.suits(each)]

    def _offer_tabs(self) -> None:
        offered = [index for index, view in enumerate(self.views.values()) if self._suited(view)]
        with QSignalBlocker(self.tabs):
            for index in range(self.tabs.count()):
                self.tabs.setTabVisible(index, index in offered)
            self.tabs.setCurrentIndex(self._preferred if self._preferred in offered else offered[0])
        count = sum(len(each.record.warnings) for each in self._shown)
        place = self.tabs.indexOf(self.views[WarningsView.title])
        self.tabs.setTabText(place, f"▲ Warnings ({count})" if count else "Warnings")

    def _turn_to(self, index: int) -> None:
        self._preferred = index
        self._draw()

    def _draw(self) -> None:
        view = self.tabs.currentWidget()
        if isinstance(view, View) and (suited := self._suited(view)):
            view.draw(suited)
