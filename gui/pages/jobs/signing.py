"""A draft is reviewed, and then issued."""

from PySide6.QtWidgets import QDialogButtonBox, QLineEdit, QProgressBar, QWidget

from gui.lab_work import with_reports
from gui.names import sentence
from gui.session import Session
from gui.widgets.dialogs import FormDialog
from gui.widgets.layout import form, label
from gui.worker import in_process
from hotbox.lab.jobs import named
from hotbox.lab.reports import Report, Reports


class ReviewDialog(FormDialog):
    """The name is typed each time, since it is a signature."""

    def __init__(self, parent: QWidget, session: Session, report: Report) -> None:
        super().__init__(parent, f"Review the report of test {report.test}", "Sign as reviewed")
        self._session, self._report = session, report
        self.name = QLineEdit(placeholderText="Your name")
        said = "Sign once you have read the draft. If anything in it is changed later, it needs a new review."
        self.arrange(label(said, wrap=True), form(("&Reviewed by", self.name)))

    def submit(self) -> None:
        Reports(self._session.lab).review(self._report.id, self.name.text())
        self.accept()


class IssueDialog(FormDialog):
    """It stays open while the PDF is made, and cannot then be cancelled."""

    def __init__(self, parent: QWidget, session: Session, report: Report) -> None:
        super().__init__(parent, f"Issue the report of test {report.test}", "Issue")
        self._session, self._report = session, report
        self.name = QLineEdit(placeholderText="Your name")
        self.number = QLineEdit(placeholderText="The year's next")
        self._busy = QProgressBar(maximum=0, textVisible=False)
        said = "The lab keeps its PDF, which never changes. To correct it, issue another that replaces it."
        said += f" This one replaces report {report.issue.replaces}." if report.issue.replaces else ""
        self.arrange(
            label(said, wrap=True), form(("&Issued by", self.name), ("&Number", self.number)), self._busy
        )
        self._busy.hide()

    def submit(self) -> None:
        about = self._report.id, named(self.name.text()), self.number.text()
        work = in_process(with_reports, self._session.lab.folder.path, Reports.issue, *about)
        self.refuse("")
        self._show_busy(True)
        self._session.jobs.start("Issuing the report", work, self._issued, self._failed, cancellable=False)

    def reject(self) -> None:
        if self._busy.isHidden():
            super().reject()

    def _show_busy(self, busy: bool) -> None:
        self._busy.setVisible(busy)
        for each in self.findChildren(QDialogButtonBox):
            each.setEnabled(not busy)

    def _issued(self, report: Report) -> None:
        self._session.said.emit(f"Report {report.issue.number} has been issued.")
        self.accept()

    def _failed(self, why: str) -> None:
        self._show_busy(False)
        self.refuse(sentence(why))
