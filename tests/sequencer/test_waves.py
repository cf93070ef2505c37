"""The drives of many periods."""

import numpy as np
import pytest

from hotbox.sequencer.shapes.multisine import Multisine
from hotbox.sequencer.shapes.waves import Prbs


def sampled(shape, hours):
    return np.array([shape.at(3600 * hour, 0.0) for hour in hours])


@pytest.mark.parametrize("harmonics", [(1, 2, 4, 7), (1, 3, 5, 7, 9), tuple(range(1, 13))])
def test_a_multisine_has_equal_tones_a_low_crest_and_the_rate_that_it_states(harmonics):
    shape = Multisine(mean=-10, amplitude=20, period_h=48, harmonics=harmonics)
    wave = sampled(shape, np.arange(960) / 20) + 10
    tones = np.abs(np.fft.rfft(wave))
    assert tones[list(harmonics)] == pytest.approx(tones[1], rel=1e-3)
    assert np.delete(tones, harmonics).max() < 1e-3 * tones[1]
    assert np.abs(wave).max() == pytest.approx(20, rel=0.005)
    assert np.abs(wave).max() / wave.std() < 1.9  # tones in phase give the root of twice their number
    assert 20 * np.abs(np.diff(wave)).max() == pytest.approx(shape.fastest_per_h, rel=0.02)


@pytest.mark.parametrize("order", [3, 4, 5, 8])
def test_a_prbs_has_the_autocorrelation_of_a_maximum_length_sequence(order):
    count = 2**order - 1
    bits = (sampled(Prbs(mean=100, amplitude=60, bit_h=2, order=order), 2 * np.arange(count) + 1) - 100) / 60
    assert [bits @ np.roll(bits, lag) for lag in range(count)] == [count] + [-1] * (count - 1)


def test_a_wave_can_begin_anywhere():
    hours = np.arange(40) + 0.5
    later, plain = (Prbs(mean=0, amplitude=1, bit_h=1, start_h=start_h) for start_h in (7, 0))
    assert sampled(later, hours).tolist() == sampled(plain, hours + 7).tolist()
