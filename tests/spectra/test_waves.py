import math

import numpy as np
import pytest
from pytest import approx
from scipy import optimize

from fpx.errors import FpxError
from fpx.spectra.parametric import Band
from fpx.spectra.sea_states import GRAVITY, Jonswap, OchiHubble, PiersonMoskowitz, Tma, Torsethaugen, depth_factor
from fpx.spectra.transfer import Oscillator

OMEGA = np.array([0.4, 0.55, 0.8, 1.2, 2.5])


def period(spectrum):
    return math.tau * math.sqrt(spectrum.moment(0) / spectrum.moment(2))


def test_jonswap_periods():
    """8.551391 s by adaptive quadrature; Rychlik's sea has 8.5 s with its cut-off."""
    assert period(Jonswap(7, 11)) == approx(8.551391, rel=1e-6)
    assert period(Jonswap(7, 11, 2.385, cutoff=3.0)) == approx(8.5, abs=0.05)


@pytest.mark.parametrize("cutoff", [None, 1.5])
def test_four_standard_deviations_are_hs_after_a_cutoff(cutoff):
    seas = [
        Jonswap(5, 10, cutoff=cutoff),
        PiersonMoskowitz(5, tz=8, cutoff=cutoff),
        Tma(5, 10, depth=12, cutoff=cutoff),
        OchiHubble([3, 4], [14, 7], [3, 1], cutoff=cutoff),
        Torsethaugen(5, 14, cutoff=cutoff),
    ]
    for sea in seas:
        assert 4 * math.sqrt(sea.band_moments([0, cutoff or math.inf])[0]) == approx(5, rel=1e-9)


@pytest.mark.parametrize(("gamma", "cutoff", "depth"), [(3.3, None, None), ("auto", 2.0, None), (2.0, 1.1, 9.0)])
def test_tz_is_met(gamma, cutoff, depth):
    assert period(Jonswap(5, gamma=gamma, tz=7, cutoff=cutoff, depth=depth)) == approx(7, rel=1e-9)


def test_automatic_gamma():
    """DNV-RP-C205."""
    assert [Jonswap(4, tp, "auto").gamma for tp in (7, 8, 11)] == approx([5, math.exp(1.15), 1])


def test_ochi_hubble_matches_waveresponse():
    peer = [2.22743021, 1.44963213, 0.405203846, 0.223650155, 0.00486403664]
    assert OchiHubble([3, 2], [14, 7], [3, 1.2]).density(OMEGA) == approx(peer, rel=1e-8)


@pytest.mark.parametrize(
    ("hs", "tp", "peer"),
    [(4, 7, [0.48581, 0.84106, 1.1038, 0.50288, 0.034682]), (4, 14, [1.5664, 1.2591, 0.83257, 0.24002, 0.013992])],
)
def test_torsethaugen_matches_waveresponse(hs, tp, peer):
    """The peer normalises each peak by a fitted formula, which is up to 3 % off."""
    assert Torsethaugen(hs, tp).density(OMEGA) == approx(peer, rel=0.031)


def test_depth_factor_is_the_ratio_of_saturation_ranges():
    """Kitaigorodskii's definition: k^-3 dk/dw at the depth over the same in deep water."""

    def wavenumber(omega):
        return optimize.brentq(lambda k: GRAVITY * k * math.tanh(12 * k) - omega**2, 1e-6, 10, xtol=1e-15)

    for omega in (0.05, *OMEGA):
        slope = (wavenumber(omega + 1e-5) - wavenumber(omega - 1e-5)) / 2e-5
        exact = slope / wavenumber(omega) ** 3 / (2 * GRAVITY**2 / omega**5)
        assert depth_factor(np.array(omega), 12) == approx(exact, rel=1e-7)


def test_a_sea_stays_a_sea_through_sums_filters_and_cutoffs():
    assert (Jonswap(2, 8) + Band(1, 2, 1)).filtered(Oscillator(1, 0.1)).truncated(3.0).sea_state
    assert not Band(1, 2, 1).sea_state


@pytest.mark.parametrize(
    ("arguments", "key"),
    [
        ({"tp": 10, "tz": 8}, "tz"),
        ({}, "tp"),
        ({"tp": 10, "gamma": 0.5}, "gamma"),
        ({"tp": math.nan}, "tp"),
        ({"tp": 10, "cutoff": 0.1}, "cutoff"),
        ({"tz": 5, "cutoff": 1.0}, "tz"),
    ],
)
def test_bad_seas_name_their_key(arguments, key):
    with pytest.raises(FpxError) as refusal:
        Jonswap(hs=4, **arguments)
    assert refusal.value.key == key
