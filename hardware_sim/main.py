"""The simulator as a program: on its own (`serve`), or as the child of a runner (`serve_parent`)."""

import json
import signal
import sys
import time
from collections.abc import Callable
from contextlib import suppress
from typing import Any

from hardware_sim.laboratory import Laboratory, Options
from hardware_sim.server import Server, with_resources
from hotbox import tomlfile
from hotbox.errors import InputError
from hotbox.facility.files import mounted, parse_facility
from hotbox.physics.layers import Wall
from hotbox.tomlfile import Source


def build(facility: Source, wall: Source, options: dict[str, Any]) -> Laboratory:
    """A laboratory from the texts of its files."""
    parsed, specimen = parse_facility(facility), tomlfile.parse(wall, Wall)
    if not specimen.has_layers:
        raise InputError(
            f"{wall.name}: the simulator needs the specimen's layers. "
            "One will do, such as: layer = [{ resistance = 0.2 }]"
        )
    parsed = mounted(parsed, specimen, wall.name)
    try:
        lab = Laboratory(parsed, specimen, settings := Options(**options))
    except InputError as error:
        raise InputError(f"{facility.name}: {error}") from None
    try:
        lab.faults.add(settings.faults)
    except InputError as error:
        raise InputError(f"{settings.faults_file}: {error}") from None
    return lab


def serve(facility: Source, wall: Source, options: dict[str, Any], listening: Callable[[str], None]) -> None:
    """Serve until interrupted or terminated. ``listening`` is given the facility file that reaches it."""
    signal.signal(signal.SIGTERM, signal.default_int_handler)
    with Server(build(facility, wall, options)) as server, suppress(KeyboardInterrupt):
        listening(with_resources(facility.text, server.resources))
        while True:
            time.sleep(3600)


def serve_parent() -> None:
    """Take one JSON request on standard input, answer it, and serve until that pipe closes."""
    request = json.loads(sys.stdin.readline() or sys.exit())
    facility = Source(*request["facility"])
    try:
        lab = build(facility, Source(*request["wall"]), request["options"])
    except InputError as error:
        print(json.dumps({"error": str(error)}), flush=True)
        return
    if request["state"]:
        lab.restore(request["state"])
    with Server(lab) as server, suppress(BrokenPipeError):
        # A quarter of a second for each set point would make a rehearsal last hours.
        text = with_resources(facility.text, server.resources, pauses=False)
        print(json.dumps({"facility": text}), flush=True)
        sys.stdin.read()
