from functools import cache

import pytest

from tests.support.blankets import record


@pytest.fixture(scope="session")
def log_of():
    """The log of the shipped sequence on a shipped wall. Tests must not change it."""
    return cache(record)
