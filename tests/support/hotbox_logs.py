"""Logs of the reference facility in closed form, from RP-515's tables and the formula of a single slab."""

import cmath
from dataclasses import dataclass, replace
from datetime import UTC, datetime

import numpy as np

from hotbox.analysis.log import Log, LogStep

AREA, R1, R2 = 2.44**2, 0.079, 0.055
START = datetime(2026, 1, 5, tzinfo=UTC).timestamp()
#: Period: amplitude and angle of the calorimeter's C (Table 2) and of the baffle's B (Table 3).
TABLE_2 = {
    48: (2.145, -327.0),
    24: (2.962, -308.0),
    12: (5.033, -292.4),
    6: (9.460, -283.9),
    3: (17.998, -280.4),
}
TABLE_3 = {
    48: (0.966, -270.1),
    24: (1.931, -270.2),
    12: (3.862, -270.4),
    6: (7.718, -270.7),
    3: (15.391, -271.4),
}
BAFFLE_AREA, BAFFLE_R, BAFFLE_CORE = 2.44 * 2.015, 1.4815, 1524.0


def tabulated(table, period_h):
    return cmath.rect(table[period_h][0], np.radians(table[period_h][1]))


@dataclass(frozen=True)
class Slab:
    """One layer between the reference films. U rises by ``per_k`` for each kelvin above 0.5 °C."""

    r: float = 0.8
    capacity: float = 60e3
    per_k: float = 0.0

    @property
    def u(self):
        return 1 / (R1 + self.r + R2)

    def u_at(self, temperature):
        return self.u * (1 + self.per_k * (temperature - 0.5))

    def response(self, period_h):
        """1/B and D/B over U."""
        depth = cmath.sqrt(2j * np.pi / (3600 * period_h) * self.r * self.capacity)
        a, b, c = cmath.cosh(depth), self.r * cmath.sinh(depth) / depth, depth * cmath.sinh(depth) / self.r
        whole = self.u * (b + a * (R1 + R2) + c * R1 * R2)
        return 1 / whole, (a + c * R2) / whole


@dataclass(frozen=True)
class Drive:
    """A step. ``warm`` and ``cold`` are phasors; it starts ``transient`` kelvin from its steady state."""

    name: str
    period_h: float = 0
    warm: complex = 0
    cold: complex = 0
    t_cold: float = -20
    hours: float = 40
    transient: float = 1.0
    tau_h: float = 5.0
    u_factor: float = 1.0


def cold_test(period_h, **changes):
    return replace(Drive(f"cold-{period_h}h", period_h, 1.5 - 2j, 15, hours=3 * period_h + 12), **changes)


def power_test(period_h, **changes):
    return replace(Drive(f"power-{period_h}h", period_h, 2j, 0.3, -35, hours=3 * period_h + 12), **changes)


def sequence(periods=(24, 6)):
    cold, power = map(cold_test, periods), map(power_test, periods)
    return [Drive("first"), *cold, Drive("colder", t_cold=-35), *power, Drive("repeat")]


def _readings(warm, cold, flux, period_h):
    """What the box reads, as levels or as phasors, when the wall takes ``flux`` between two environments."""
    depth = cmath.sqrt(2j * np.pi / (3600 * period_h) * BAFFLE_R * BAFFLE_CORE) if period_h else 0
    through = (depth / cmath.sinh(depth) if depth else 1) / BAFFLE_R
    storage, loss = (tabulated(TABLE_3, period_h), tabulated(TABLE_2, period_h)) if period_h else (0, 1.79)
    back, thermopile = warm + 0.1 * flux, (2.4 if period_h else 0.01) * warm
    front = (warm + R1 * through * back) / (1 + R1 * (through + storage / BAFFLE_AREA))
    return {
        "t_air": back,
        "t_baffle_back": back,
        "t_baffle_front": front,
        "t_surface_warm": warm - R1 * flux,
        "t_surface_cold": cold + R2 * flux,
        "t_cold": cold,
        "t_guard": 0 if period_h else 21,
        "thermopile_mv": thermopile,
        "power_w": AREA * flux + storage * (back + front) + loss * thermopile,
    }


def _step_columns(wall, drive, hours):
    u = drive.u_factor * wall.u_at((21 + drive.t_cold) / 2)
    levels = _readings(21, drive.t_cold, u * (21 - drive.t_cold), 0)
    offsets = _readings(drive.transient, 0, 3 * u * drive.transient, 0) | {"t_guard": 0}
    columns = {key: levels[key] + offsets[key] * np.exp(-hours / drive.tau_h) for key in levels}
    if drive.period_h:
        inv_b, d_over_b = wall.response(drive.period_h)
        admittance = wall.u * (d_over_b - 1) + wall.u_at(21)
        flux = admittance * drive.warm - wall.u_at(drive.t_cold) * inv_b * drive.cold
        for key, phasor in _readings(drive.warm, drive.cold, flux, drive.period_h).items():
            columns[key] += (phasor * np.exp(2j * np.pi * hours / drive.period_h)).real
    return columns


def make_log(drives, wall=None, interval_h=0.5):
    """Means over each interval, with the noise that 15 one-minute scans would leave."""
    rng, parts, steps = np.random.default_rng(1), [], []
    for drive in drives:
        count, first = round(drive.hours / interval_h), steps[-1].rows.stop if steps else 0
        fine = _step_columns(wall or Slab(), drive, (np.arange(10 * count) + 0.5) * interval_h / 10)
        parts.append({key: values.reshape(count, 10).mean(axis=1) for key, values in fine.items()})
        steps.append(LogStep(drive.name, slice(first, first + count), drive.period_h))
    rows, noise = steps[-1].rows.stop, {"power_w": 0.05, "thermopile_mv": 0.002}
    columns = {
        key: np.concatenate([part[key] for part in parts]) + rng.normal(0, noise.get(key, 0.005), rows)
        for key in parts[0]
    }
    return Log(START + 3600 * interval_h * np.arange(1, rows + 1), columns, tuple(steps))


def csv_text(log):
    lines = [",".join(["time", "step", "period_h", *log.columns])]
    for step in log.steps:
        for row in range(step.rows.start, step.rows.stop):
            stamp = f"{datetime.fromtimestamp(log.time[row], UTC):%Y-%m-%dT%H:%M:%SZ}"
            values = (f"{column[row]:.4f}" for column in log.columns.values())
            lines.append(
                ",".join([stamp, step.name, "" if step.period_h is None else f"{step.period_h}", *values])
            )
    return "\n".join(lines) + "\n"
