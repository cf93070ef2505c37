"""The states of a run, and the moves between them."""

from enum import StrEnum

from hotbox.errors import HotboxError


class State(StrEnum):
    """In the last four the safe state has been sent, and nothing is scanned."""

    STARTING = "starting"
    RUNNING = "running"
    PAUSED = "paused"
    """An operator holds the set points at their means. Scans and interlocks go on."""
    WAITING = "waiting"
    """An instrument does not answer."""
    INTERRUPTED = "interrupted"
    """The program stopped. The lab service carries on with it by itself."""
    TRIPPED = "tripped"
    """An interlock or an operator made the box safe. Only a person resumes it."""
    ABORTED = "aborted"
    FINISHED = "finished"


_STOPS = {State.INTERRUPTED, State.TRIPPED, State.ABORTED}

MOVES: dict[State, set[State]] = {
    State.STARTING: {State.RUNNING, *_STOPS},
    State.RUNNING: {State.PAUSED, State.WAITING, State.FINISHED, *_STOPS},
    State.PAUSED: {State.RUNNING, State.WAITING, State.FINISHED, *_STOPS},
    State.WAITING: {State.RUNNING, State.PAUSED, State.FINISHED, *_STOPS},
    State.INTERRUPTED: {State.RUNNING, State.PAUSED, State.TRIPPED, State.ABORTED},
    State.TRIPPED: {State.RUNNING, State.ABORTED},
    State.ABORTED: set(),
    State.FINISHED: set(),
}

ACTIVE = frozenset({State.RUNNING, State.PAUSED, State.WAITING})
ENDED = frozenset({State.ABORTED, State.FINISHED})


def moved(state: State, to: State) -> State:
    """``to``, if the table allows that move."""
    if to != state and to not in MOVES[state]:
        raise HotboxError(f"a run that is {state} cannot become {to}")
    return to
