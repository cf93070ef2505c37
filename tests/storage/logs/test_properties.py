"""A log saved in any ordinary way reads back, and a damaged one never crashes the reader."""

import pytest

from tests.support.saved_logs import check_damaged, check_saved


@pytest.mark.parametrize("seed", range(150))
def test_a_log_reads_back_however_it_was_saved(read, seed):
    check_saved(read, seed)


@pytest.mark.parametrize("seed", range(150))
def test_damage_is_refused_or_spoils_only_its_own_rows(read, seed):
    check_damaged(read, seed)
