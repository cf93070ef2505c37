"""A simulated year of the lab service, running rp515 again and again with a random fault every few days.

python tests/benchmarks/soak.py [MONTHS]
"""

import json
import random
import subprocess
import sys
import tempfile
import time
from collections import Counter
from contextlib import ExitStack, closing
from pathlib import Path

import psutil
import pyvisa

from hardware_sim.rehearsal import Rehearsal
from hotbox.facility.files import load_facility
from hotbox.lab.client import Lab
from hotbox.sequencer.supervisor import Action

WALL, MONTH_S, BETWEEN_FAULTS_S = "steel-stud", 730 * 3600, 5 * 86400
INSTRUMENTS, SENSORS = ["calorimeter", "cold", "guard", "scanner"], ["t_air@102", "t_cold@116", "t_guard@203"]
FAULTS = [
    *(({"kind": kind}, INSTRUMENTS) for kind in ("late-reply", "cut-reply", "garbled-reply", "reset")),
    ({"kind": "dropped-link", "for_h": 0.5}, INSTRUMENTS),
    *(({"kind": f"{kind}-sensor", "for_h": 6}, SENSORS) for kind in ("open", "stuck", "drifting")),
    *(({"kind": kind, "for_h": 0.3}, [""]) for kind in ("heater-off", "heater-on", "chiller-failure")),
    ({"kind": "door-open", "for_h": 0.1}, [""]),
]


class Operator:
    """Keeps the queue filled, causes the faults, and resumes a tripped run two hours later."""

    def __init__(self, lab, clock):
        self.lab, self.clock, self.rng, self.seen = lab, clock, random.Random(1), Counter()
        self.next_fault = float(clock.query("TIME?")) + 86400

    def attend(self, status):
        if len(status.schedule) < 2:
            self.lab.add("rp515", WALL)
        if status.state == "tripped":
            self.clock.query("ADVANCE 7200;TIME?")
            self.lab.acknowledge()
            self.lab.wait_for(self.lab.order(Action.RESUME))
            self.seen["trips"] += 1
        if status.time > self.next_fault:
            fault, targets = self.rng.choice(FAULTS)
            answer = self.clock.query(f"FAULT? {json.dumps(fault | {'target': self.rng.choice(targets)})}")
            assert answer == "OK", answer
            self.next_fault += self.rng.expovariate(1 / BETWEEN_FAULTS_S)
            self.seen["faults"] += 1


def month(operator, service):
    """The service's largest resident memory in MB, and its processor time for each scan in ms."""
    lab, memory, busy_s = operator.lab, 0, sum(service.cpu_times()[:2])
    start = float(operator.clock.query("TIME?"))
    while (status := lab.status()).time < start + MONTH_S:
        operator.attend(status)
        memory = max(memory, service.memory_info().rss / 1e6)
        time.sleep(0.2)
    return memory, 1e3 * (sum(service.cpu_times()[:2]) - busy_s) / ((status.time - start) / 60)


def main(months):
    with tempfile.TemporaryDirectory() as folder, ExitStack() as stack:
        box = stack.enter_context(Rehearsal(Path(folder), WALL))
        lab = stack.enter_context(closing(Lab.create(Path(folder) / "lab", box.facility)))
        clock = pyvisa.ResourceManager().open_resource(
            load_facility(box.facility).clock.resource,
            read_termination="\n",
            write_termination="\n",
            timeout=60_000,
        )
        command = [sys.executable, "-m", "hotbox", "lab", "serve", "--lab", lab.folder.path]
        service = stack.enter_context(psutil.Popen(command, stderr=subprocess.DEVNULL))
        stack.callback(service.terminate)
        operator, figures = Operator(lab, clock), []
        for number in range(1, months + 1):
            figures.append(month(operator, service))
            print("month {}: {:.0f} MB, {:.3f} ms a scan".format(number, *figures[-1]), flush=True)
        states = Counter(test.state for test in lab.history())
    memory, cost = zip(*figures, strict=True)
    print(f"{dict(operator.seen)}; tests: {dict(states)}")
    print(f"largest memory over the first month's: {max(memory) / memory[0]:.3f}")
    half = max(months // 2, 1)
    print(f"cost of a scan, second half over first: {sum(cost[-half:]) / sum(cost[:half]):.2f}")


if __name__ == "__main__":
    main(int(sys.argv[1]) if sys.argv[1:] else 12)
