"""The tabs that draw a result's description."""

from collections.abc import Sequence

from gui.pages.results.blocks import Blocks
from gui.pages.results.view import Shown, View
from gui.session import Session
from gui.units import local_time
from gui.widgets.layout import column
from hotbox.api.compare import Comparison
from hotbox.api.document import PARTS, Paragraph, Section, describe, facts, sentence, table


class _Written(View):
    def __init__(self, session: Session) -> None:
        super().__init__(session)
        self.blocks = Blocks()
        self.setLayout(column(self.blocks))


class PartView(_Written):
    """One part of the description."""

    def __init__(self, session: Session, title: str) -> None:
        super().__init__(session)
        self.title = title

    def suits(self, shown: Shown) -> bool:
        return bool(shown.record.result and any(PARTS[self.title](shown.result)))

    def draw(self, shown: Sequence[Shown]) -> None:
        self.blocks.show_blocks(PARTS[self.title](shown[0].result))


class DetailsView(_Written):
    """Every part of the description that has no tab of its own, and then the run's particulars."""

    title = "Details"

    def __init__(self, session: Session, elsewhere: Sequence[str]) -> None:
        super().__init__(session)
        self._elsewhere = elsewhere

    def draw(self, shown: Sequence[Shown]) -> None:
        record = shown[0].record
        described = describe(record.result) if record.result else ()
        parts = [each for each in described if each.title not in self._elsewhere]
        parts.append(Section("Source", (facts(record.particulars),)))
        if record.info:
            rows = ((local_time(e.time), e.level, e.user, sentence(e.text)) for e in record.info.events)
            parts.append(Section("Events", (table(("Time", "Level", "By", "Event"), rows),)))
        self.blocks.show_sections(parts)


class WarningsView(_Written):
    """In full, since they say how far to trust the result."""

    title, overlays = "Warnings", True

    def draw(self, shown: Sequence[Shown]) -> None:
        self.blocks.show_sections(map(_warnings, shown))


def _warnings(shown: Shown) -> Section:
    said = tuple(Paragraph(sentence(text), warning=True) for text in shown.record.warnings)
    return Section("" if shown.alone else shown.caption, said or (Paragraph("There are no warnings."),))


class ComparisonView(_Written):
    """One result against its specimen's layers, or each of several against the topmost."""

    title, overlays = "Comparison", True

    def suits(self, shown: Shown) -> bool:
        return shown.record.has_u and (not shown.alone or shown.record.calculated is not None)

    def draw(self, shown: Sequence[Shown]) -> None:
        first, *others = shown
        found = [Comparison(each.caption, each.result, first.caption, first.result) for each in others]
        if not others and (calculated := first.record.calculated):
            found = [Comparison(first.caption, first.result, "its layers", calculated)]
        sections = [Section(each.title, tuple(each.blocks())) for each in found]
        self.blocks.show_sections(sections or [Section("", (Paragraph("Only one of these has a U."),))])
