"""The one list of methods. Help, completions, `fpx methods`, `compare` and every refusal read it.

A route says what a method needs of a process and names the code that serves it: a callable of the process and the
settings, cheap to call, which raises `InapplicableError` if it cannot serve after all. In the `passage` family it
returns a `Survival`; each other family has one question, which defines what it returns.
"""

from functools import partial
from typing import Literal, NamedTuple, get_args

from fpx.kernel.process import Trait

Family = Literal["passage", "crossland", "fatigue", "peaks", "excursions", "contour"]


class Method(NamedTuple):
    family: Family
    name: str
    summary: str
    source: str
    routes: dict[Trait, str]


_RYCHLIK = "Rychlik, Five lectures on reliability applications of Rice's formula"
_LUTES = "Lutes and Sarkani (2009), NASA/CR-2009-215782"
_VON_MISES = "Probability distribution of extremes of von Mises stress, doi:10.1115/1.2110865"
_FARASYN = "Farasyn (1997), Maxima of non-stationary Gaussian random fields"
_DITLEVSEN = "Ditlevsen (1986), Duration of visit to critical set by Gaussian process"

_passage, _crossland, _fatigue, _peaks, _excursions, _contour = (partial(Method, name) for name in get_args(Family))

METHODS = (
    _passage(
        "poisson",
        "Independent crossings at Rice's exact rate; errs on the safe side",
        _RYCHLIK,
        {
            Trait.CLIMATE: "fpx.models.climate.survival:LongTermPoisson",
            Trait.STATIONARY: "fpx.passage.poisson:Poisson",
            Trait.SLAMMING: "fpx.passage.poisson:Poisson",
            Trait.TRANSIENT: "fpx.models.transient.survival:TransientPoisson",
            Trait.TRANSIENT_SYSTEM: "fpx.models.transient.system_survival:SystemPoisson",
        },
    ),
    _passage(
        "vanmarcke",
        "Counts clumps of crossings, from the bandwidth",
        f"{_LUTES}, eqs. 53 and 56",
        {
            Trait.GAUSSIAN: "fpx.models.gaussian.vanmarcke:Vanmarcke",
            Trait.TRANSIENT: "fpx.models.transient.survival:TransientVanmarcke",
        },
    ),
    _passage(
        "vanmarcke-modified",
        "Vanmarcke with an empirical bandwidth; can be unsafe",
        f"{_LUTES}, eqs. 54 and 57",
        {Trait.GAUSSIAN: "fpx.models.gaussian.vanmarcke:ModifiedVanmarcke"},
    ),
    _passage(
        "ditlevsen",
        "Crossing rate over the probability of being safe",
        f"{_DITLEVSEN}; for fields and systems, Ditlevsen (2004)",
        {
            Trait.SYSTEM: "fpx.models.system.thinning:Thinning",
            Trait.STATIONARY: "fpx.passage.ditlevsen:Ditlevsen",
            Trait.TRANSIENT: "fpx.models.transient.survival:TransientDitlevsen",
            Trait.TRANSIENT_SYSTEM: "fpx.models.transient.system_survival:SystemDitlevsen",
            Trait.FIELD: "fpx.models.field.ditlevsen:FieldDitlevsen",
        },
    ),
    _passage(
        "envelope",
        "Crossings of the Cramer-Leadbetter envelope",
        f"{_LUTES}, eq. 48",
        {Trait.GAUSSIAN: "fpx.models.gaussian.envelope:Envelope"},
    ),
    _passage(
        "energy-envelope",
        "Crossings of the energy-based envelope",
        f"{_LUTES}, eq. 49",
        {Trait.GAUSSIAN: "fpx.models.gaussian.envelope:EnergyEnvelope"},
    ),
    _passage(
        "independent-peaks",
        "The largest of independent local maxima",
        f"{_LUTES}, eq. 59",
        {Trait.GAUSSIAN: "fpx.models.gaussian.independent_peaks:IndependentPeaks"},
    ),
    _passage(
        "independent-amplitudes",
        "The largest of independent Rayleigh amplitudes, one a cycle",
        f"{_LUTES}, eq. 60",
        {Trait.GAUSSIAN: "fpx.models.gaussian.independent_peaks:IndependentAmplitudes"},
    ),
    _passage(
        "correlated-amplitudes",
        "Each amplitude conditioned on the one before",
        f"{_LUTES}, eqs. 62 to 65",
        {Trait.GAUSSIAN: "fpx.models.gaussian.correlated_amplitudes:CorrelatedAmplitudes"},
    ),
    _passage(
        "gumbel",
        "The Gumbel limit, with Davenport's peak factor",
        f"{_RYCHLIK}, eq. 1.19",
        {Trait.GAUSSIAN: "fpx.models.gaussian.gumbel:Gumbel"},
    ),
    _passage(
        "der-kiureghian",
        "Peak factor with an effective crossing rate",
        "Der Kiureghian (1980), Structural response to stationary excitation",
        {Trait.GAUSSIAN: "fpx.models.gaussian.der_kiureghian:DerKiureghian"},
    ),
    _passage(
        "rice-bound",
        "A rigorous upper bound: the mean number of crossings",
        _RYCHLIK,
        {Trait.STATIONARY: "fpx.passage.rice_bound:RiceBound"},
    ),
    _passage(
        "lower-bound",
        "A rigorous lower bound, from the variance of the number of crossings",
        "Dawson and Sankoff (1967), with Rice's formula for pairs of crossings",
        {Trait.GAUSSIAN: "fpx.models.gaussian.lower_bound:LowerBound"},
    ),
    _passage(
        "max-entropy",
        "Von Mises rate from a maximum-entropy density of 14 parameters",
        _VON_MISES,
        {Trait.STRESS: "fpx.models.stress.max_entropy:MaxEntropy"},
    ),
    _passage(
        "laguerre-hermite",
        "Von Mises rate from a Laguerre-Hermite series",
        _VON_MISES,
        {Trait.STRESS: "fpx.models.stress.laguerre_hermite:LaguerreHermite"},
    ),
    _passage(
        "translation",
        "Von Mises stress as a transformed Gaussian load",
        _VON_MISES,
        {Trait.STRESS: "fpx.models.stress.translation:StressTranslation"},
    ),
    _passage(
        "dominant",
        "Von Mises rate from the dominant direction; unsafe when two are comparable",
        f"{_RYCHLIK}, eq. 2.15",
        {Trait.STRESS: "fpx.models.stress.dominant:Dominant"},
    ),
    _passage(
        "equivalent-gaussian",
        "The equivalent von Mises spectrum taken as Gaussian; overstates",
        "Preumont and Piefort (1994)",
        {Trait.STRESS: "fpx.models.stress.equivalent_gaussian:EquivalentGaussian"},
    ),
    _passage(
        "saddlepoint",
        "Second-order saddlepoint expansion of the crossing rate of a quadratic load",
        f"{_RYCHLIK}, lecture II",
        {Trait.QUADRATIC: "fpx.models.quadratic.saddlepoint:Saddlepoint"},
    ),
    _passage(
        "acer",
        "Average conditional exceedance rates of a record, with a fitted tail",
        f"Naess and Gaidai (2009); {_LUTES}, eq. 61",
        {
            Trait.RECORD: "fpx.models.record.acer:of_record",
            Trait.STATIONARY: "fpx.models.record.acer:of_simulated_record",
        },
    ),
    _passage(
        "fitted",
        "A distribution fitted to maxima or storm peaks, with its profile-likelihood interval",
        "Coles (2001), An introduction to statistical modeling of extreme values",
        {Trait.EXTREMES: "fpx.models.extremes.process:Fitted"},
    ),
    _passage(
        "tube",
        "Sun's tube formula",
        f"{_FARASYN}, eqs. 4.58 and 6.30",
        {
            Trait.TRANSIENT: "fpx.models.transient.tube:Tube",
            Trait.NONLINEAR: "fpx.models.transient.nonlinear_tube:NonlinearTube",
            Trait.FIELD: "fpx.models.field.tube:FieldTube",
        },
    ),
    _passage(
        "euler",
        "The expected Euler characteristic of the excursion set",
        "Adler and Taylor (2007), Random fields and geometry",
        {Trait.FIELD: "fpx.models.field.euler:Euler"},
    ),
    _passage(
        "simulation",
        "Rare-event simulation, with a standard error",
        f"The Slepian model of a path at a crossing: {_RYCHLIK}",
        {
            Trait.CLIMATE: "fpx.models.climate.simulation:simulate",
            Trait.GAUSSIAN: "fpx.models.gaussian.simulation:simulate",
            Trait.STRESS: "fpx.models.stress.simulation:simulate",
            Trait.QUADRATIC: "fpx.models.quadratic.simulation:simulate",
            Trait.SLAMMING: "fpx.models.slamming.simulation:SimulatedSlams",
            Trait.SYSTEM: "fpx.models.system.simulation:simulate",
            Trait.TRANSIENT: "fpx.models.transient.simulation:simulate",
            Trait.TRANSIENT_SYSTEM: "fpx.models.transient.simulation:SystemSimulation",
            Trait.NONLINEAR: "fpx.models.transient.nonlinear_simulation:simulate",
            Trait.FIELD: "fpx.models.field.simulation:simulate",
        },
    ),
    _crossland(
        "poisson",
        "Expected maxima from the exact crossing rates",
        f"{_RYCHLIK}, eq. 1.13",
        {Trait.STATIONARY: "fpx.fatigue.crossland:exact"},
    ),
    _crossland(
        "dominant",
        "The dominant direction alone; unsafe when two are comparable",
        f"{_RYCHLIK}, eqs. 1.19 and 2.15",
        {Trait.STATIONARY: "fpx.fatigue.crossland:dominant"},
    ),
    _crossland(
        "simulation",
        "Expected maxima by simulation, with a standard error",
        f"The Slepian model of a path at a crossing: {_RYCHLIK}",
        {Trait.STATIONARY: "fpx.fatigue.crossland:simulated"},
    ),
    _fatigue(
        "rainflow",
        "Cycles counted on the record",
        "ASTM E1049",
        {Trait.RECORD: "fpx.fatigue.counted:rainflow", Trait.CLIMATE: "fpx.fatigue.counted:rainflow_of_states"},
    ),
    _fatigue(
        "narrow-band",
        "An upper bound from the crossing rate; Rayleigh amplitudes for a Gaussian load",
        f"{_RYCHLIK}, lecture III",
        {Trait.STATIONARY: "fpx.fatigue.narrow_band:narrow_band"},
    ),
    _fatigue(
        "dirlik",
        "Empirical mixture of rainflow ranges",
        "Dirlik (1985)",
        {Trait.STATIONARY: "fpx.fatigue.spectral:dirlik"},
    ),
    _fatigue(
        "tovo-benasciutti",
        "Weighted mean of the narrow-band and range-count damage",
        "Benasciutti and Tovo (2005)",
        {Trait.STATIONARY: "fpx.fatigue.spectral:tovo_benasciutti"},
    ),
    _fatigue(
        "zhao-baker",
        "Mixture of Weibull and Rayleigh amplitudes",
        "Zhao and Baker (1992)",
        {Trait.STATIONARY: "fpx.fatigue.spectral:zhao_baker"},
    ),
    _fatigue(
        "wirsching-light",
        "Narrow-band damage with an empirical correction",
        "Wirsching and Light (1980)",
        {Trait.STATIONARY: "fpx.fatigue.spectral:wirsching_light"},
    ),
    _fatigue(
        "single-moment",
        "Damage from the spectral moment of order 2/k",
        "Lutes and Larsen (1990)",
        {Trait.STATIONARY: "fpx.fatigue.spectral:single_moment"},
    ),
    _fatigue(
        "simulation",
        "Rainflow on simulated paths, with a standard error",
        "ASTM E1049",
        {Trait.STATIONARY: "fpx.fatigue.counted:simulated"},
    ),
    _peaks(
        "rice", "Rice's exact distribution of local maxima", _LUTES, {Trait.STATIONARY: "fpx.excursions.peaks:Rice"}
    ),
    _peaks(
        "crossing-bound",
        "An upper bound on crests, from the crossing rate",
        f"{_RYCHLIK}, lecture III",
        {Trait.STATIONARY: "fpx.excursions.peaks:CrossingBound"},
    ),
    _peaks(
        "forristall",
        "Weibull crests of a second-order sea",
        "Forristall (2000), Wave crest distributions",
        {Trait.STATIONARY: "fpx.excursions.forristall:Forristall"},
    ),
    _peaks(
        "simulation",
        "Peaks of simulated paths, with a standard error",
        f"{_RYCHLIK}, lecture III",
        {Trait.STATIONARY: "fpx.excursions.simulated_peaks:SimulatedPeaks"},
    ),
    _excursions(
        "slepian",
        "The survival formula on the Slepian model, corrected to the exact mean",
        f"{_DITLEVSEN}, eq. 18",
        {Trait.STATIONARY: "fpx.excursions.slepian:Slepian"},
    ),
    _excursions(
        "exponential",
        "Exponential durations with the exact mean",
        _DITLEVSEN,
        {Trait.STATIONARY: "fpx.excursions.visits:Exponential"},
    ),
    _excursions(
        "simulation",
        "Visits of simulated paths, with a standard error",
        _DITLEVSEN,
        {Trait.STATIONARY: "fpx.excursions.simulated_visits:SimulatedVisits"},
    ),
    _excursions(
        "joint-normal",
        "Total time beyond the level, from the exact distribution at pairs of times",
        _FARASYN,
        {Trait.TRANSIENT: "fpx.models.transient.time_beyond:joint_normal"},
    ),
    _contour(
        "iform",
        "The inverse first-order reliability method",
        "Winterstein and others (1993), Environmental parameters for extreme response",
        {Trait.CLIMATE: "fpx.models.climate.contour:Iform"},
    ),
    _contour(
        "isorm",
        "The inverse second-order method: all the sea states outside it have the return period",
        "Chai and Leira (2018), Environmental contours based on inverse SORM",
        {Trait.CLIMATE: "fpx.models.climate.contour:Isorm"},
    ),
)
