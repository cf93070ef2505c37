"""Messages, questions and file dialogs. All but `choose` return at once, and the window goes on updating."""

from collections.abc import Callable
from pathlib import Path

from PySide6.QtCore import Qt
from PySide6.QtWidgets import (
    QDialog,
    QDialogButtonBox,
    QFileDialog,
    QFormLayout,
    QLineEdit,
    QMessageBox,
    QWidget,
)

from gui.failures import EXPECTED, explain
from gui.names import sentence
from gui.preferences import preferences
from gui.widgets.layout import Part, button, column, label, row, tell

_LONGEST = 1500


def show_message(parent: QWidget | None, text: str, error: bool = True) -> None:
    """A message that is already on the screen is not shown twice."""
    text = text if len(text) <= _LONGEST else f"{text[:_LONGEST]}…"
    if parent and any(box.text() == text and box.isVisible() for box in parent.findChildren(QMessageBox)):
        return
    box = _box(parent, text, QMessageBox.Icon.Warning if error else QMessageBox.Icon.Information)
    box.open() if parent else box.exec()


def confirm(parent: QWidget, question: str, verb: str, action: Callable[[], object]) -> None:
    """Call ``action`` if the user presses the button named ``verb``. Enter and Escape decline."""
    box = _box(parent, question, QMessageBox.Icon.Question)
    box.addButton(verb, QMessageBox.ButtonRole.AcceptRole).clicked.connect(lambda: action())
    box.setDefaultButton(box.addButton(QMessageBox.StandardButton.Cancel))
    box.open()


def choose(parent: QWidget, question: str, *verbs: str) -> str:
    """Wait for one of ``verbs``; empty if the user cancels."""
    box, chosen = _box(parent, question, QMessageBox.Icon.Question), [""]
    for verb in verbs:
        made = box.addButton(verb, QMessageBox.ButtonRole.AcceptRole)
        made.pressed.connect(lambda verb=verb: chosen.append(verb))
    box.addButton(QMessageBox.StandardButton.Cancel).pressed.connect(lambda: chosen.append(""))
    return chosen[-1] if box.exec() != QMessageBox.StandardButton.Cancel else ""


def _box(parent: QWidget | None, text: str, icon: QMessageBox.Icon) -> QMessageBox:
    box = QMessageBox(icon, "Hotbox", text, parent=parent)
    box.setTextFormat(Qt.TextFormat.PlainText)
    box.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
    return box


def pick_path(
    parent: QWidget, title: str, action: Callable[[Path], object], pattern: str | None, save_as: str = ""
) -> None:
    """Ask for a file that matches ``pattern``, for a folder if that is None, or for where to ``save_as``."""
    dialog = QFileDialog(parent, title, preferences().recall("folder", str(Path.home())), pattern or "")
    dialog.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
    if pattern is None:
        dialog.setFileMode(QFileDialog.FileMode.Directory)
    elif save_as:
        dialog.setAcceptMode(QFileDialog.AcceptMode.AcceptSave)
        dialog.setOption(QFileDialog.Option.DontConfirmOverwrite)  # whoever writes the file asks
        dialog.selectFile(save_as)
    else:
        dialog.setFileMode(QFileDialog.FileMode.ExistingFile)

    def picked(name: str) -> None:
        preferences().remember("folder", str(Path(name).parent))
        action(Path(name))

    dialog.fileSelected.connect(picked)
    dialog.open()


class PathField(QWidget):
    """A path that is typed or browsed for; see `pick_path`."""

    def __init__(self, title: str, pattern: str | None, text: str = "", saving: bool = False) -> None:
        super().__init__()
        self.edit = edit = QLineEdit(text)

        def browse() -> None:
            pick_path(
                self, title, lambda path: edit.setText(str(path)), pattern, edit.text() if saving else ""
            )

        self.setLayout(row(edit, button("Browse…", browse)))
        self.setFocusProxy(edit)

    def path(self) -> Path | None:
        """None if it is empty."""
        text = self.edit.text().strip().strip('"')
        return Path(text).expanduser() if text else None


class FormDialog(QDialog):
    """Fields above an action's button. If the action fails, the dialog stays open and says why."""

    def __init__(self, parent: QWidget | None, title: str, verb: str) -> None:
        super().__init__(parent)
        self.setWindowTitle(title)
        self.setMinimumWidth(520)
        self.problem, self._buttons = label("", "danger", wrap=True), QDialogButtonBox()
        self.ok = self._buttons.addButton(verb, QDialogButtonBox.ButtonRole.AcceptRole)
        self.ok.setProperty("tone", "primary")
        self._buttons.addButton(QDialogButtonBox.StandardButton.Cancel)
        self._buttons.accepted.connect(self._try)
        self._buttons.rejected.connect(self.reject)
        self.finished.connect(self.deleteLater)

    def arrange(self, *parts: Part) -> None:
        """Put the fields in."""
        self.setLayout(column(*parts, self.problem, None, self._buttons, margin=16, spacing=10))
        self.problem.hide()
        self.ok.setDefault(True)

    def submit(self) -> None:
        """Do the job, and call ``accept`` once it is done. A `ValueError` is a message too."""
        raise NotImplementedError

    def refuse(self, why: str) -> None:
        """Say why, and let the user try again."""
        tell(self.problem, why)
        self.ok.setEnabled(True)

    def _try(self) -> None:
        try:
            self.submit()
        except ValueError as error:
            self.refuse(sentence(str(error)))
        except EXPECTED as error:
            self.refuse(explain(error))


class Prompt(FormDialog):
    """Asks for one field or a `form` of them, and then calls ``action``."""

    def __init__(
        self,
        parent: QWidget,
        title: str,
        question: str,
        field: QWidget | QFormLayout,
        action: Callable[[], object],
    ) -> None:
        super().__init__(parent, title, title)
        self._action = action
        self.arrange(label(question, wrap=True), field)
        if isinstance(field, QWidget):  # a form's first field gets the cursor by itself
            field.setFocus()

    def submit(self) -> None:
        self._action()
        self.accept()


def ask_text(
    parent: QWidget,
    title: str,
    question: str,
    action: Callable[[str], object],
    text: str = "",
    hint: str = "",
) -> None:
    """Ask for a line of text, which starts as ``text``."""
    field = QLineEdit(text, placeholderText=hint)
    field.selectAll()
    Prompt(parent, title, question, field, lambda: action(field.text().strip())).open()
