"""The light and dark themes. Curves take Okabe and Ito's colours, which are colour-blind-safe."""

from dataclasses import asdict, dataclass
from pathlib import Path
from string import Template

from PySide6.QtGui import QColor, QPalette
from PySide6.QtWidgets import QApplication


@dataclass(frozen=True, kw_only=True)
class Theme:
    """Colours by their job. No state is told by colour alone."""

    window: str
    surface: str
    raised: str
    line: str
    text: str
    muted: str
    accent: str
    on_accent: str
    selected: str
    good: str
    warning: str
    warning_ground: str
    danger: str
    warm: str
    cold: str
    curves: tuple[str, ...]
    tick: str
    alarm_ground: str = "#b3261e"

    def curve(self, index: int) -> str:
        """The colours repeat."""
        return self.curves[index % len(self.curves)]


LIGHT = Theme(
    window="#f1f3f6", surface="#ffffff", raised="#f7f8fa", line="#d0d5dd", text="#1b2129", muted="#5d6775",
    accent="#0067a3", on_accent="#ffffff", selected="#d6e9f7", good="#00714f", warning="#8a5300",
    warning_ground="#fdf0d2", danger="#b3261e", warm="#fbe3d0", cold="#d9ecf9",
    curves=("#d55e00", "#e69f00", "#cc79a7", "#009e73", "#56b4e9", "#0072b2", "#555555", "#9a8f00"),
    tick="tick-on-dark.svg",
)  # fmt: skip
DARK = Theme(
    window="#16191e", surface="#1f242b", raised="#2a3039", line="#3c4450", text="#e6e9ee", muted="#9ba5b3",
    accent="#56b4e9", on_accent="#0c1620", selected="#24455e", good="#4fd1a5", warning="#f0b64a",
    warning_ground="#41341a", danger="#ff8f85", warm="#4a3022", cold="#1f3a4f",
    curves=("#f0762b", "#f0b030", "#dd8fba", "#1fbf92", "#8ad0f5", "#3d8fe0", "#bbbbbb", "#f0e442"),
    tick="tick-on-light.svg",
)  # fmt: skip

_SHEET = Template("""
QFrame[tone="card"] { background: $surface; border: 1px solid $line; border-radius: 6px; }
QFrame[tone="bar"] { background: $surface; border-bottom: 1px solid $line; }
QFrame[tone="alarm"] { background: $alarm_ground; }
QFrame[tone="alarm"] QLabel { color: white; }
QFrame[tone="notice"] { background: $warning_ground; }
QLabel[tone="title"] { font-size: ${large}pt; font-weight: 600; }
QLabel[tone="heading"] { font-weight: 600; }
QLabel[tone="muted"] { color: $muted; }
QLabel[tone="good"] { color: $good; }
QLabel[tone="warning"] { color: $warning; }
QLabel[tone="danger"] { color: $danger; }
QPushButton { background: $raised; border: 1px solid $line; border-radius: 4px; padding: 5px 12px; }
QPushButton:hover, QPushButton:focus { border-color: $accent; }
QPushButton:pressed, QPushButton:checked { background: $selected; }
QPushButton[tone="primary"] { background: $accent; border-color: $accent; color: $on_accent;
    font-weight: 600; }
QPushButton[tone="primary"]:hover, QPushButton[tone="primary"]:focus { border-color: $text; }
QPushButton[tone="danger"] { background: $alarm_ground; border-color: $alarm_ground; color: white;
    font-weight: 600; padding: 7px 16px; }
QPushButton[tone="danger"]:hover { border-color: $text; }
QPushButton:disabled { background: $window; border-color: $line; color: $faint; }
QLineEdit, QPlainTextEdit { background: $surface; border: 1px solid $line; border-radius: 4px; padding: 3px; }
QLineEdit:focus, QPlainTextEdit:focus { border-color: $accent; }
QLineEdit:disabled { background: $window; }
QLineEdit[tone="danger"] { border: 2px solid $danger; padding: 2px; }
QComboBox QLineEdit, QAbstractSpinBox QLineEdit { border: none; padding: 0; }
QAbstractSpinBox { min-height: 24px; }
QComboBox, QDateTimeEdit[calendarPopup="true"] { background: $raised; border: 1px solid $line;
    border-radius: 4px; padding: 1px 4px 1px 8px; min-height: 22px; }
QComboBox:hover, QComboBox:focus, QDateTimeEdit[calendarPopup="true"]:focus { border-color: $accent; }
QComboBox:disabled { background: $window; }
QComboBox::drop-down, QDateTimeEdit::drop-down { border: none; width: 20px; }
QComboBox::down-arrow, QDateTimeEdit[calendarPopup="true"]::down-arrow { image: url("$images/down.svg");
    width: 11px; height: 11px; }
QComboBox { combobox-popup: 0; }
QComboBox QAbstractItemView { background: $surface; border: 1px solid $line; outline: none;
    selection-background-color: $selected; selection-color: $text; }
QScrollBar { background: transparent; }
QScrollBar:vertical { width: 12px; }
QScrollBar:horizontal { height: 12px; }
QScrollBar::handle { background: $line; border-radius: 4px; margin: 2px; min-width: 8px; min-height: 8px; }
QScrollBar::handle:vertical { min-height: 28px; }
QScrollBar::handle:horizontal { min-width: 28px; }
QScrollBar::handle:hover { background: $muted; }
QScrollBar::add-line, QScrollBar::sub-line { width: 0; height: 0; }
QScrollBar::add-page, QScrollBar::sub-page { background: transparent; }
QRadioButton::indicator { width: 12px; height: 12px; border: 1px solid $muted; border-radius: 7px; }
QRadioButton::indicator:checked { width: 6px; height: 6px; border: 4px solid $accent; }
QTableView { background: $surface; border: none; selection-background-color: $selected;
    selection-color: $text; }
QTableView QLineEdit { border-radius: 0; padding: 0; }
QTableView::indicator, QCheckBox::indicator { width: 11px; height: 11px; border: 1px solid $muted;
    border-radius: 2px; }
QTableView::indicator:checked, QCheckBox::indicator:checked { background: $accent; border-color: $accent;
    image: url("$images/$tick"); }
QHeaderView { background: $surface; }
QHeaderView::section { background: $surface; color: $muted; border: none; border-bottom: 1px solid $line;
    padding: 4px; }
QListWidget#pages { background: $surface; border: none; border-right: 1px solid $line; padding-top: 6px;
    outline: none; }
QListWidget#pages::item { padding: 9px 8px; margin: 1px 6px; border-radius: 5px; }
QListWidget#pages::item:hover { background: $raised; }
QListWidget#pages::item:selected { background: $selected; color: $text; }
QTabWidget::pane { border: none; border-top: 1px solid $line; }
QTabBar::tab { padding: 6px 12px; color: $muted; border-bottom: 2px solid transparent; }
QTabBar::tab:selected { color: $text; border-bottom-color: $accent; }
QProgressBar { background: $line; border: none; border-radius: 4px; max-height: 8px; }
QProgressBar::chunk { background: $accent; border-radius: 4px; }
QScrollArea, QScrollArea > QWidget > QWidget#content { background: transparent; border: none; }
QSplitter::handle { background: transparent; }
QDialogButtonBox { dialogbuttonbox-buttons-have-icons: 0; }
QStatusBar::item { border: none; }
""")


def apply_theme(app: QApplication, theme: Theme) -> None:
    """To every widget, now and later."""
    role, faint = QPalette.ColorRole, mixed(theme.muted, theme.window, 0.3).name()
    palette = QPalette(QColor(theme.raised), QColor(theme.window))
    for colour, roles in (
        (theme.text, (role.WindowText, role.Text, role.ButtonText, role.ToolTipText)),
        (theme.surface, (role.Base, role.ToolTipBase)),
        (theme.raised, (role.AlternateBase,)),
        (theme.muted, (role.PlaceholderText,)),
        (theme.accent, (role.Highlight, role.Link, role.Accent)),
        (theme.on_accent, (role.HighlightedText,)),
    ):
        for each in roles:
            palette.setColor(each, QColor(colour))
    for each in (role.WindowText, role.Text, role.ButtonText):
        palette.setColor(QPalette.ColorGroup.Disabled, each, QColor(faint))
    app.setPalette(palette)
    app.setStyleSheet(
        _SHEET.substitute(
            asdict(theme),
            faint=faint,
            images=Path(__file__).with_name("images").as_posix(),
            large=round(1.3 * app.font().pointSizeF()),
        )
    )


def mixed(colour: str, other: str, share: float) -> QColor:
    """``colour`` with a share of ``other``."""
    ends = [(each.redF(), each.greenF(), each.blueF()) for each in (QColor(colour), QColor(other))]
    return QColor.fromRgbF(*(a + share * (b - a) for a, b in zip(*ends, strict=True)))
