"""A page that opens, edits and saves one kind of the lab's TOML files."""

import re
from collections.abc import Callable
from contextlib import suppress
from functools import partial
from pathlib import Path
from typing import ClassVar

from PySide6.QtWidgets import QLineEdit, QTabWidget, QWidget

from gui.pages.editor.draft import Draft
from gui.pages.editor.widgets import SourceView
from gui.pages.page import Page
from gui.session import Session
from gui.widgets.dialogs import Prompt, ask_text, choose, confirm
from gui.widgets.fields import Choice
from gui.widgets.layout import button, grow, label, row, set_tone, shrinking
from hotbox import InputError
from hotbox.api.models import Source, replacing, tomlfile

_NOT_IN_A_NAME = r'[<>:"/\\|?*\x00-\x1f]'
_RESERVED = r"con|prn|aux|nul|com\d|lpt\d"  # on Windows


class EditorPage(Page):
    """A shipped file is never changed: saving it makes a copy in the lab's folder."""

    noun: ClassVar[str]
    """The lab keeps its own in the folder of this name's plural."""
    first: ClassVar[str]
    template: ClassVar[str]
    own_keys: ClassVar[tuple[str, ...]]
    """A file with one of these lists of tables is of this kind."""

    def __init__(self, session: Session) -> None:
        super().__init__(session)
        self.draft, self.folder = Draft(self), session.lab.folder.path / f"{self.noun}s"
        self.undo_stack = self.draft.history
        self.path: Path | None = None
        self._shipped, self._saved = "", ""
        self.files, self.state = Choice(letters=20, name=self.title), shrinking(label(tone="muted"))
        new = button("New", lambda: self._leave(lambda: self._begin(Source("", self.template))))
        save_as = button("Save as…", self.save_as)
        self.delete_button = button("Delete…", self._ask_to_delete, tip="Only the lab's own can be deleted.")
        self.source, self.tabs = SourceView(self.draft), QTabWidget()
        buttons = row(new, self.delete_button, save_as, button("Save", self.save, "primary"), spacing=6)
        self.bar = row(label(self.title, "title"), self.files, grow(self.state), buttons, spacing=10)
        self.files.activated.connect(self._pick)
        self.draft.changed.connect(self._changed)

    def names(self) -> list[str]:
        """The lab's own files, then the shipped ones."""
        raise NotImplementedError

    def read(self, name: str) -> Source:
        """One of `names`, or a path."""
        raise NotImplementedError

    def show_draft(self) -> None:
        """The draft, the theme or the units have changed."""
        raise NotImplementedError

    def add_tabs(self, form: QWidget, title: str) -> None:
        """The file as fields, and as text. This opens the first file."""
        self.tabs.addTab(form, title)
        self.tabs.addTab(self.source, "File")
        self._open_first()

    def _open_first(self) -> None:
        try:
            self._begin(self.read(self.first))
        except InputError:  # the lab's own file of that name cannot be read
            self._begin(Source("", self.template))

    @property
    def unsaved(self) -> bool:
        """Whether closing would lose something."""
        return self.draft.text != self._saved

    def enter(self) -> None:
        """A file that was changed elsewhere is read again, unless it has been changed here too."""
        with suppress(InputError):
            if self.path and not self.unsaved and (source := tomlfile.read(self.path)).text != self._saved:
                self._begin(source)
        self._list_files()

    def redraw(self) -> None:
        self.source.colours.rehighlight()
        self.show_draft()

    @classmethod
    def opens(cls, path: Path) -> bool:
        """A file that is not valid TOML is known too, so that it can be mended here."""
        keys = "|".join(cls.own_keys)
        lists = rf"^\s*(\[\[\s*({keys})\s*\]\]|({keys})\s*=\s*\[)"
        return path.suffix.lower() == ".toml" and bool(
            re.search(lists, tomlfile.read(path).text, re.MULTILINE)
        )

    def open_file(self, path: Path) -> None:
        self._leave(lambda: self._begin(tomlfile.read(path.resolve())))

    def may_close(self) -> bool:
        self._finish_typing()
        if not self.unsaved:
            return True
        answer = choose(self, f"Save the changes to the {self.noun} {self._name()}?", "Save", "Discard")
        if answer == "Save":
            self.save()
            for prompt in self.findChildren(Prompt):
                if prompt.isVisible():
                    prompt.exec()
        return answer == "Discard" or not self.unsaved

    def save(self) -> None:
        self._finish_typing()
        if self.path:
            self.session.act(partial(self._write, self.path))
        elif not self._shipped and "name" in self.draft.data and self._stem() not in ("", *self.names()):
            self.session.act(lambda: self._save_named(self._stem(), rename=False))
        else:
            self.save_as()

    def save_as(self) -> None:
        """Ask for a name, and save a copy under it in the lab's folder."""
        self._finish_typing()
        stem = self._stem() or self.noun
        name = f"{stem}-copy" if stem in self.names() else stem
        ask_text(self, "Save", f"The name of the {self.noun} in this lab:", self._save_named, name)

    def _save_named(self, name: str, rename: bool = True) -> None:
        name = name.removesuffix(".toml")
        if not 0 < len(name) <= 100 or re.search(rf"{_NOT_IN_A_NAME}|^\.|^({_RESERVED})$", name, re.I):
            raise InputError(f"“{name}” cannot be a file's name. Use up to 100 letters, without <>:\"/\\|?*.")
        text = self.draft.text
        if rename and not self.draft.unreadable and self.draft.data.get("name") in (None, self._file_stem()):
            text = Draft.with_values(text, {("name",): name})  # or tests would be listed under the old name
        self._write(self.folder / f"{name}.toml", text)

    def _write(self, path: Path, text: str | None = None) -> None:
        if path.exists() and (path != self.path or tomlfile.read(path).text != self._saved):
            why = "has been changed since it was opened" if path == self.path else "already exists"
            if not choose(self, f"{path.name} {why}. Replace it?", "Replace"):
                return
        text = self.draft.text if text is None else text
        path.parent.mkdir(exist_ok=True)
        with replacing(path) as temporary:
            temporary.write_text(text, encoding="utf-8")
        self.path, self._shipped, self._saved = path, "", text
        self.draft.replace(text, "rename")
        self.draft.history.setClean()
        self._list_files()
        self.session.said.emit(f"Saved {path}")

    def _ask_to_delete(self) -> None:
        question = (
            f"Delete the {self.noun} {self._name()}?\n\nQueued and past tests keep their own copies of it."
        )
        confirm(self, question, "Delete", lambda: self.session.act(self._delete))

    def _delete(self) -> None:
        assert self.path
        self.path.unlink(missing_ok=True)
        self.session.lab.record("lab", f"deleted the {self.noun} {self.path.stem}")
        self.session.said.emit(f"Deleted {self.path}")
        self._open_first()

    def _pick(self) -> None:
        name = self.files.value()
        if name in self.names():
            self._leave(lambda: self._begin(self.read(name)))
        self._list_files()

    def _leave(self, action: Callable[[], object]) -> None:
        if self.may_close():
            self.session.act(action)

    def _begin(self, source: Source) -> None:
        self.path = Path(source.name) if source.folder else None
        self._shipped, self._saved = "" if source.folder else source.name, source.text
        self.draft.begin(source.text)
        self._list_files()

    def _changed(self) -> None:
        for index in range(self.tabs.indexOf(self.source)):
            self.tabs.setTabEnabled(index, not self.draft.unreadable)
        if self.draft.unreadable:
            self.tabs.setCurrentWidget(self.source)
        origin = "Shipped with Hotbox. Saving makes a copy in this lab." if self._shipped else "Not saved yet"
        if self.path:
            origin = "This lab's own" if self.path.parent == self.folder else str(self.path)
        self.state.setText("● Unsaved changes" if self.unsaved else origin)
        set_tone(self.state, "warning" if self.unsaved else "muted")
        self.show_draft()

    def _list_files(self) -> None:
        self.files.offer(self.names())
        self.delete_button.setEnabled(bool(self.path and self.path.parent == self.folder))
        if self._shipped or (self.path and self.path.parent == self.folder):
            self.files.select(self._file_stem())
        else:
            self.files.select(None, self.path.name if self.path else f"New {self.noun}")

    def _file_stem(self) -> str:
        return self.path.stem if self.path else self._shipped

    def _name(self) -> str:
        return f"“{self._file_stem() or self.draft.data.get('name', 'that is new')}”"

    def _stem(self) -> str:
        """The name inside the file, made fit for the file itself."""
        return re.sub(_NOT_IN_A_NAME, "-", str(self.draft.data.get("name", ""))).strip(" .")[:100]

    def _finish_typing(self) -> None:
        """A shortcut leaves the cursor in a field whose text has not yet reached the draft."""
        field = self.focusWidget()
        if isinstance(field, QLineEdit) and field.hasFocus():
            field.clearFocus()
