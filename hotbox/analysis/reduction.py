"""Chooses how a hot-box log is reduced."""

from hotbox.analysis.log import Log
from hotbox.analysis.result import Result
from hotbox.analysis.stepped import analyze_stepped
from hotbox.facility.model import Facility


def reduce(log: Log, facility: Facility, method: str, step_h: float) -> Result:
    """The result of a hot-box test."""
    return analyze_stepped(log, facility, method, step_h)
