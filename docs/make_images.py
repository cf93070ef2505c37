"""Regenerates docs/images from a simulated lab. Without a desktop:

    xvfb-run -a -s "-screen 0 1920x1200x24" python docs/make_images.py

With ``--every-page FOLDER`` it pictures every page instead, at two sizes and in both themes.
"""

import argparse
import itertools
import os
import tempfile
import time
from collections.abc import Callable
from contextlib import closing
from pathlib import Path

from PIL import Image
from PySide6.QtTest import QTest

from gui.application import prepare_qt
from gui.pages import PAGES
from gui.preferences import preferences
from gui.window import Window
from hotbox.lab.client import Lab
from hotbox.lab.folder import Folder
from hotbox.lab.model import Start

IMAGES = {"Live": "light", "Schedule": "light", "Sequences": "light", "Results": "dark"}
SIZES = ((1366, 768), (1920, 1080))


def wait_until(condition: Callable[[], object]) -> None:
    """While Qt goes on."""
    deadline = time.monotonic() + 1200
    while not condition():
        if time.monotonic() > deadline:
            raise TimeoutError("the lab or the window is stuck")
        QTest.qWait(20)
        time.sleep(0.1)  # qWait keeps the interpreter from the jobs' threads


def fill(lab: Lab) -> None:
    """One finished test, one well under way, and two in the queue."""
    lab.add("rp515", "wood-stud", operator="Operator")
    lab.add("rp515", "mortar", operator="Operator", notes="Reference wall")
    lab.add("fast", "cavity-brick", Start.ON_CONFIRMATION, operator="Operator", notes="Dry it first")
    lab.add("steady", "insulated-concrete", Start.ON_CONFIRMATION, operator="Operator")
    wait_until(
        lambda: (
            lab.history()[1:]
            and (found := lab.status().progress)
            and found.step_number + found.nearness >= 4.4
        )
    )
    lab.wait_for(lab.set_speed(60))


def picture(window: Window, title: str, theme: str, size: tuple[int, int], file: Path) -> None:
    """In 256 colours, which keeps the file small."""
    if preferences().recall("theme", "") != theme:
        preferences().choose("theme", theme)
    window.resize(*size)
    window.show_page(title)
    for _ in range(3):  # one job may start another
        QTest.qWait(200)
        wait_until(lambda: not window.session.jobs.running)
    if window.size().toTuple() != size:
        print(f"{title} does not fit in {size}: the window is {window.size().toTuple()}")
    window.grab().save(str(file))
    with Image.open(file) as image:
        small = image.convert("RGB").quantize(
            256, Image.Quantize.MAXCOVERAGE, kmeans=1, dither=Image.Dither.NONE
        )
    small.save(file, optimize=True)


def main() -> None:
    """The service is stopped at the end."""
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--every-page", type=Path, metavar="FOLDER")
    parser.add_argument("--pages", nargs="+", default=[page.title for page in PAGES], help="only these")
    parser.add_argument("--lab", type=Path, help="keep the lab here, so that the next time is quick")
    parser.add_argument("--open", type=Path, nargs="+", default=[], help="such as a field log")
    options = parser.parse_args()
    with tempfile.TemporaryDirectory() as scratch:
        os.environ["HOTBOX_APP_SETTINGS"] = str(Path(scratch, "app.ini"))
        _app, folder = prepare_qt(), options.lab or Path(scratch, "lab")
        with closing(Lab(folder) if Folder.is_lab(folder) else Lab.create(folder, speed=0)) as lab:
            lab.start_service()
            try:
                if not lab.history():
                    fill(lab)
                take_pictures(lab, options.pages, options.open, options.every_page)
            finally:
                lab.stop_service()


def take_pictures(lab: Lab, titles: list[str], files: list[Path], every_page: Path | None) -> None:
    """With the finished run open."""
    window = Window(Lab(lab.folder.path))
    window.show()
    wait_until(lambda: not window.session.stale and window.session.status.state == "running")
    if "Results" in titles:
        window.open_file(lab.folder.path / str(lab.history()[-1].file))
    for file in files:
        window.open_file(file)
    folder = every_page or Path(__file__).with_name("images")
    folder.mkdir(parents=True, exist_ok=True)
    if every_page:
        for theme, size, title in itertools.product(("light", "dark"), SIZES, titles):
            picture(window, title, theme, size, folder / f"{title}-{size[0]}-{theme}.png")
    else:
        for title in IMAGES.keys() & titles:
            picture(window, title, IMAGES[title], SIZES[0], folder / f"{title.lower()}.png")
    window.shut()


if __name__ == "__main__":
    main()
