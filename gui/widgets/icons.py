"""Line icons, drawn at whatever resolution the screen has."""

from PySide6.QtCore import QByteArray, Qt
from PySide6.QtGui import QColor, QIcon, QPainter, QPixmap
from PySide6.QtSvg import QSvgRenderer

_APP = (
    '<rect width="24" height="24" rx="5" fill="#1f242b"/><path d="M3 5h7v14H3z" fill="#e69f00"/>'
    '<path d="M14 5h7v14h-7z" fill="#56b4e9"/><path d="M11 3h2v18h-2z" fill="#ffffff"/>'
)


def line_icon(path: str, colour: str) -> QIcon:
    """From SVG path data on a grid of 24 by 24."""
    style = f'fill="none" stroke="{colour}" stroke-width="1.8" stroke-linecap="round" stroke-linejoin="round"'
    return _icon(f'<path d="{path}" {style}/>')


def swatch(colour: str, dashed: bool = False) -> QIcon:
    """A curve's key in a legend."""
    path = "M0 12h6M9 12h6M18 12h6" if dashed else "M0 12h24"
    return _icon(f'<path d="{path}" stroke="{QColor(colour).name()}" stroke-width="{3 if dashed else 6}"/>')


def app_icon() -> QIcon:
    """A wall between a warm room and a cold one."""
    return _icon(_APP)


def _icon(shapes: str) -> QIcon:
    svg = f'<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 24 24">{shapes}</svg>'
    pixmap = QPixmap(96, 96)
    pixmap.fill(Qt.GlobalColor.transparent)
    with QPainter(pixmap) as painter:
        QSvgRenderer(QByteArray(svg.encode())).render(painter)
    icon = QIcon(pixmap)
    icon.addPixmap(pixmap, QIcon.Mode.Selected)
    return icon
