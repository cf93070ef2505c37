"""The verdict, above the description of an on-site result."""

import re

from PySide6.QtWidgets import QFrame

from gui.pages.on_site.settings import method_name
from gui.pages.results.blocks import Blocks, chosen_style
from gui.widgets.layout import column, label, tell
from hotbox.api.document import Paragraph, Section, on_site, sentence
from hotbox.api.models import InSituResult

_FIELDS = {"--start": "From", "--end": "To", "--wall": "Layers", "--method": "Method"}
_READING = re.compile(
    r"--(?:date-order|decimal|separator|encoding|timezone|time-column|sheet|unit|missing)\b"
)


def with_fields(text: str) -> str:
    """A message as it is, and then where this page has each option that it names."""
    return "\n".join([text, *_fields_of(text)])


def _fields_of(text: str) -> list[str]:
    fields = {option: field for option, field in _FIELDS.items() if option in text}
    fields |= {option: f"File options… > {method_name(option[2:])}" for option in _READING.findall(text)}
    return [f"Here, {option} is {field}." for option, field in fields.items()]


class Outcome(QFrame):
    """It never shows a number that belongs to other settings than the present ones."""

    def __init__(self) -> None:
        super().__init__()
        self.setProperty("tone", "card")
        self.verdict, self.text, self.blocks = label(tone="title", wrap=True), label(wrap=True), Blocks()
        self.setLayout(column(self.verdict, self.text, self.blocks, margin=10))

    def say(self, title: str, text: str = "", tone: str = "") -> None:
        """In place of a result."""
        tell(self.verdict, title)
        tell(self.text, with_fields(text), tone)
        self.blocks.show_blocks(())

    def show_result(self, result: InSituResult) -> None:
        """R and U in large type, and its warnings before all the rest."""
        figures = [f"{line.label} = {line.value.text(chosen_style())}" for line in on_site.lines(result)]
        tell(self.verdict, "✓ Converged" if result.converged else "△ Not yet converged")
        tell(self.text, "\n".join(figures) or "This record does not determine R.", "heading")
        warnings = [Paragraph(f"{sentence(text)}.", warning=True) for text in on_site.other_warnings(result)]
        fields = map(Paragraph, _fields_of(" ".join(result.warnings)))
        self.blocks.show_sections([Section("", (*warnings, *fields)), *on_site.describe(result)])
