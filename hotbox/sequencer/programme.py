"""A run's place in its sequence: the set points for each minute, and when each step ends."""

import math
from collections.abc import Callable, Mapping
from dataclasses import asdict, dataclass, field
from typing import Any

from hotbox.constants import SCAN_S
from hotbox.sequencer.evidence import RECORD_S, Evidence
from hotbox.sequencer.judge import Judgement, judge
from hotbox.sequencer.kinds import steering_for
from hotbox.sequencer.preflight import Forecast
from hotbox.sequencer.rules import Verdict
from hotbox.sequencer.sequence import WARM_UP, Sequence, Step
from hotbox.sequencer.shapes import Constant, Shape, towards
from hotbox.sequencer.steering.base import Adaptation, Finding
from hotbox.sequencer.watch import KIND, Watch
from hotbox.storage.entries import Level, Outcome
from hotbox.storage.journal import Journal

Say = Callable[[Level, str, str], None]
_NOT_JUDGED = Verdict(False, 0.0, "")
_LONGEST_FIT_S = 1800  # that a step which is out of time waits for its last verdict


@dataclass
class _Place:
    """All that a checkpoint keeps. Times are the clock's."""

    index: int = -1
    step: dict[str, Any] | None = None
    origin: float = 0.0
    """When the waveforms' phase was zero. It stays when the step starts again."""
    start: float = 0.0
    extra_h: float = 0.0
    reviewed: float = 0.0
    """The last review. A resumed run makes the next one when the unbroken run would have."""
    setpoints: dict[str, float] = field(default_factory=dict)
    findings: dict[str, dict[str, Any]] = field(default_factory=dict)
    warmed: bool = False


class Programme:
    """Knows nothing of instruments. It writes the steps to the journal, and says what it decides."""

    def __init__(self, sequence: Sequence, journal: Journal, say: Say, saved: dict[str, Any] | None) -> None:
        self._journal, self._say, self._controls = journal, say, journal.facility.controls
        self._steering = steering_for(journal.facility, sequence)
        self.steps = sequence.steps_on(journal.facility)
        self._real_time = not journal.fact("simulated", True)
        self._watch = Watch(journal, self._real_time)
        self.place = _Place(**saved or {})
        self.verdict = _NOT_JUDGED
        self._judgement: Judgement | None = None
        self._rule_has_failed = False
        self._review_at = self._judge_at = self._ends_at = math.inf
        self._adopt(Step.model_validate(self.place.step) if self.place.step else self.steps[0])

    def state(self) -> dict[str, Any]:
        """For the checkpoint."""
        return dict(vars(self.place))

    @property
    def finished(self) -> bool:
        """Whether the last step has ended."""
        return self.place.index >= len(self.steps)

    def setpoints(self, now: float, latest: Mapping[str, float], paused: bool) -> dict[str, float]:
        """Each waveform's value in the middle of the coming minute, within the facility's limits."""
        elapsed_s, before, after = now + SCAN_S / 2 - self.place.origin, self.place.setpoints, {}
        for control, shape in self._shapes.items():
            mode = self._controls[control]
            present = before.get(control, latest[mode.quantity])
            present = shape.level if math.isnan(present) else present
            value = shape.resting(present) if paused else shape.at(elapsed_s, present)
            if mode.rate_per_h:
                value = towards(present, value, mode.rate_per_h)
            after[control] = min(max(value, mode.min), mode.max)
        self.place.setpoints = after
        return after

    def advance(self, now: float, latest: Mapping[str, float]) -> bool:
        """Take in a scan, and return whether a step has ended or begun."""
        evidence = self._evidence
        evidence.now, evidence.latest = now, latest
        if self.place.index < 0:
            self._next_step(now)
            return True
        if self._watch.pending:
            self._say_what_was_found()
        if (now >= self._review_at or now >= self._ends_at) and self._review(now):
            return True
        if self._judgement is None and now < self._ends_at:
            return False
        return self._end_if_done(now)

    def skip(self, now: float, latest: Mapping[str, float]) -> None:
        """End the step now. Before its shortest time, its data are not used."""
        self._evidence.now, self._evidence.latest = now, latest
        long_enough = self._evidence.elapsed_h >= max(self.step.min_h, 2 * (self.step.period_h or 0), 1)
        self._end(now, Outcome.COMPLETED if long_enough else Outcome.SKIPPED)

    def extend(self, now: float, hours: float) -> None:
        """Let the step last at least ``hours`` more than it has, and than it would if its length is fixed."""
        if self.step.until:
            self._evidence.now = now
            min_h = max(self.step.min_h, self._evidence.elapsed_h) + hours
            self._adopt(self.step.model_copy(update={"min_h": min_h, "max_h": self.step.longest_h + hours}))
        else:
            self._adopt(self.step.model_copy(update={"duration_h": self.step.longest_h + hours}))

    def disturbed(self, now: float, lost_s: float, settings_lost: bool) -> None:
        """The drive was not as planned for ``lost_s``. If that matters, the step settles again."""
        if settings_lost:
            self.place.setpoints = {}  # so that the slew starts from what is measured
        if self.place.index < 0 or self.finished or self.step.name == WARM_UP:
            return
        period_h = self.step.period_h
        if period_h is None:
            self.place.extra_h += lost_s / 3600
            self._adopt(self.step)
        elif now > self.place.start and (settings_lost or (period_h and lost_s > 3600 * period_h / 100)):
            self._journal.end_step(now, Outcome.SUPERSEDED)
            self._say(Level.INFO, "step", f"step {self.step.name}: was disturbed, and settles again")
            self._begin(self.step, now)

    def remaining_h(self, now: float, forecast: Forecast) -> float:
        """An estimate of the time to the end of the run."""
        if self.place.index < 0 or self.finished:
            return 0.0 if self.finished else forecast.expected_h
        elapsed_h = (now - self.place.start) / 3600
        expected_h = max(forecast.step_hours[self.place.index], self.step.min_h, 1.1 * elapsed_h)
        left_h = (self._ends_at - now) / 3600
        here_h = min(expected_h - elapsed_h, left_h) if self.step.until else left_h
        return max(here_h, 0) + sum(forecast.step_hours[self.place.index + 1 :])

    def _review(self, now: float) -> bool:
        """Let the steering adapt the step, and ask its rule if that is due. True if the step has ended."""
        if self.step.name != WARM_UP:
            self._watch.look_if_due(self.place.reviewed, now)
            self._say_what_was_found()
        self.place.reviewed, self._review_at = now, self._after(now, RECORD_S)
        change = self._steering.review(self.step, self._evidence) if self.step.name != WARM_UP else None
        if change and change.step is None:
            self._report(change)
            self._end(now, Outcome.SKIPPED)
            return True
        if change and change.step and change.goes_on:
            self._report(change)
            self._amend(change.step)
        elif change and change.step:
            self._journal.end_step(now, Outcome.SUPERSEDED)
            self._report(change)
            self.place.origin = now
            self._begin(change.step, now)
            return True
        rule = self.step.until
        if rule and self._judgement is None and now >= min(self._judge_at, self._ends_at):
            self._judge_at = self._next_judgement(now)
            self._judgement = judge(
                rule, self._evidence, last=now >= self._ends_at, in_background=self._real_time
            )
        return False

    def _say_what_was_found(self) -> None:
        for level, text in self._watch.news():
            self._say(level, KIND, text)

    def _end_if_done(self, now: float) -> bool:
        if self._judgement is None:
            self._end(now, Outcome.COMPLETED)
            return True
        judged_at, verdict = self._judgement.time, self._judgement.verdict
        if verdict.done():
            self._judgement = None
            self.verdict = self._failed(error) if (error := verdict.exception()) else verdict.result()
            if self.verdict.done and judged_at - self.place.start >= 3600 * self.step.min_h - SCAN_S / 2:
                self._end(now, Outcome.SETTLED, judged_at)
                return True
            if self.verdict.settled_anyway:
                self._end(now, Outcome.COMPLETED, judged_at)
                return True
            out_of_time = judged_at >= self._ends_at
        else:
            out_of_time = now >= self._ends_at + _LONGEST_FIT_S
        if out_of_time:
            self._end(now, Outcome.UNSETTLED, judged_at if verdict.done() else None)
        return out_of_time

    def _failed(self, error: BaseException) -> Verdict:
        note = f"its rule failed ({error!r})"
        if not self._rule_has_failed:
            self._rule_has_failed = True
            self._say(Level.WARNING, "step", f"step {self.step.name}: {note}, and is asked again later")
        return Verdict(False, 0.0, note)

    def _end(self, now: float, outcome: Outcome, judged_at: float | None = None) -> None:
        """A step keeps just the scans that its rule saw, so that the analysis finds the same."""
        step, evidence, self._judgement = self.step, self._evidence, None
        self._journal.end_step(judged_at or now, outcome)
        text = f"step {step.name}: {outcome} after {evidence.elapsed_h:.4g} h"
        if outcome == Outcome.UNSETTLED or self.verdict.settled_anyway:
            self._say(Level.WARNING, "step", f"{text}, its longest time: {self.verdict.note}")
        else:
            self._say(Level.INFO, "step", text)
        levels = {control: float(shape.level) for control, shape in self._shapes.items()}
        facts = self._steering.facts(evidence) if outcome != Outcome.SKIPPED else {}
        means = evidence.recent_means() | dict(self.verdict.heading_for if outcome == Outcome.SETTLED else {})
        self.place.findings[step.name] = asdict(Finding(levels, means, facts))
        self.place.warmed = step.name == WARM_UP and outcome == Outcome.SETTLED
        self._next_step(now)

    def _next_step(self, now: float) -> None:
        findings = {name: Finding(**each) for name, each in self.place.findings.items()}
        self.place.index += 1
        while not self.finished:
            step = self._resolved(self.steps[self.place.index], findings)
            plan = Adaptation(step) if step.name == WARM_UP else self._steering.plan(step, findings)
            self._report(plan, step)
            if plan.step:
                self.place.origin = now
                self._say(Level.INFO, "step", f"step {step.name}: started")
                return self._begin(plan.step, now)
            findings[step.name] = self._finding_if_left_out(findings)
            self.place.findings[step.name] = asdict(findings[step.name])
            self.place.index += 1

    def _finding_if_left_out(self, findings: dict[str, Finding]) -> Finding:
        """What is carried from a step that was left out: the values of the step before it."""
        last = next(reversed(findings.values()), Finding({}, dict(self._evidence.latest)))
        return Finding(last.levels, last.means)

    def _resolved(self, step: Step, findings: dict[str, Finding]) -> Step:
        """With numbers for carried levels. A role that the step does not set rests where it is."""
        shapes: dict[str, Shape] = {
            control: Constant(level=shape.resting(self.place.setpoints.get(control, float(shape.level))))
            for control, shape in self._shapes.items()
            if control.split(".")[0] not in step.set and self.place.step
        }
        for control, shape in step.shapes.items():
            quantity = self._controls[control].quantity
            values = {name: each.levels.get(control, each.means[quantity]) for name, each in findings.items()}
            shapes[control] = shape.carrying(values.__getitem__)
        return step.with_shapes(shapes)

    def _report(self, plan: Adaptation, step: Step | None = None) -> None:
        routine = plan.step is None and step is not None and step.only_if is not None
        level, name = Level.INFO if routine else Level.WARNING, (step or self.step).name
        for reason in plan.reasons:
            self._say(level, "adapted", f"step {name}: {reason}")

    def _begin(self, step: Step, now: float) -> None:
        self.place.start, self.place.extra_h, self.verdict = now, 0.0, _NOT_JUDGED
        self._adopt(step)
        self.place.step = step.model_dump(mode="json", by_alias=True)
        period_h = None if step.name == WARM_UP else step.period_h  # it measures nothing
        self._journal.begin_step(step.name, now, period_h, self.place.step)

    def _adopt(self, step: Step) -> None:
        self.step, self._shapes = step, step.shapes
        if self.place.step:
            self.place.step = step.model_dump(mode="json", by_alias=True)
        self._evidence, self._judgement = Evidence(self._journal, step, self.place.start), None
        self._ends_at = self.place.start + 3600 * (step.longest_h + self.place.extra_h) - SCAN_S / 2
        since = max(self.place.start, self.place.reviewed)
        self._review_at = self._after(since, RECORD_S)
        self._judge_at = self._next_judgement(since)

    def _amend(self, step: Step) -> None:
        """Other set points for the running step. Its clock and its evidence go on."""
        self.step, self._shapes, self._evidence.step = step, step.shapes, step
        self.place.step = step.model_dump(mode="json", by_alias=True)

    def _next_judgement(self, now: float) -> float:
        rule, elapsed_h = self.step.until, (now + SCAN_S / 2 - self.place.start) / 3600
        return self._after(now, 3600 * rule.interval_h(elapsed_h)) if rule else math.inf

    def _after(self, now: float, interval_s: float) -> float:
        """The next whole interval since the step's start, less half a scan for the clock's jitter."""
        start = self.place.start - SCAN_S / 2
        return start + ((now - start) // interval_s + 1) * interval_s
