"""The ``simulated_lab`` fixture, which pytest finds wherever Hotbox is installed."""

from collections.abc import Callable, Iterator
from contextlib import ExitStack
from typing import TYPE_CHECKING, Any

import pytest

if TYPE_CHECKING:
    from hardware_sim.rehearsal import Rehearsal


@pytest.fixture
def simulated_lab(tmp_path_factory: pytest.TempPathFactory) -> Iterator[Callable[..., "Rehearsal"]]:
    """Call it as ``simulated_lab(wall, facility=..., faults=[...], seed=0)``, then ``.run(sequence)``."""
    from hardware_sim.rehearsal import Rehearsal

    def make(wall: Any, **options: Any) -> Rehearsal:
        return stack.enter_context(Rehearsal(tmp_path_factory.mktemp("lab"), wall, **options))

    with ExitStack() as stack:
        yield make
