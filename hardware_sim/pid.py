"""A three-mode controller with output limits."""

from dataclasses import dataclass


@dataclass
class Pid:
    """Velocity form, so that it neither winds up at a limit nor bumps when it takes over."""

    gain: float
    integral_s: float
    low: float
    high: float
    derivative_s: float = 0.0
    output: float = 0.0
    error: float = 0.0
    change: float = 0.0

    def step(self, error: float, step_s: float) -> float:
        """The output for the coming step."""
        change = error - self.error
        move = change + error * step_s / self.integral_s + (change - self.change) * self.derivative_s / step_s
        self.error, self.change = error, change
        self.output = min(max(self.output + self.gain * move, self.low), self.high)
        return self.output
