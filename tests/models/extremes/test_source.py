"""The `extremes` source: files as they come, and each warning. The levels are SciPy's, or those of the plain file."""

import numpy as np
import pytest
from scipy import stats

GUMBEL = np.random.default_rng(5).permutation(stats.gumbel_r(20, 2).ppf((np.arange(40) + 0.5) / 40)).round(3)
DAYS = np.arange("1990-01-01", "2020-01-01", dtype="M8[D]")


def yearly(values, header="year,flow (m^3/s)"):
    return header + "\n" + "".join(f"{1950 + index},{value}\n" for index, value in enumerate(values))


def smooth_series():
    noise = np.random.default_rng(2).standard_normal(DAYS.size)
    return np.exp(0.1 * np.convolve(noise, np.hanning(15), "same")).round(4)


def daily(values):
    return "date,level (m)\n" + "".join(f"{day},{value}\n" for day, value in zip(DAYS.astype(str), values, strict=True))


def ask(fpx, content, line="design-level m.yaml --T 100y", **keys):
    fpx.write("d.csv", content)
    return fpx.ask(line, {"extremes": {"file": "d.csv", **keys}})


def test_one_row_a_year_is_annual_maxima(fpx):
    outcome = fpx.ask(f"design-level --extremes {fpx.write('d.csv', yearly(GUMBEL))} --T 100y")
    assert outcome["level"] == pytest.approx(
        [stats.genextreme(*stats.genextreme.fit(GUMBEL, 0)).ppf(np.exp(-0.01))], 1e-4
    )
    assert (outcome.json["model"]["unit"], outcome.codes) == ("m^3/s", [])


@pytest.mark.parametrize("counter", [False, True])
def test_seeds(fpx, counter):
    rows = "".join(f"{seed}," * counter + f"{value}\n" for seed, value in enumerate(GUMBEL))
    line = "design-level m.yaml --duration 3h --probability 10%"
    outcome = ask(fpx, "seed," * counter + "tension (MN)\n" + rows, line, maxima="3h", distribution="gumbel")
    assert outcome["level"] == pytest.approx([stats.gumbel_r(*stats.gumbel_r.fit(GUMBEL)).ppf(0.9)])


def test_dated_peaks_are_annual_only_if_each_year_has_one(fpx):
    rng = np.random.default_rng(1)

    def rows(days):
        dates = np.datetime64("1950-10-02") + np.sort(days).astype("m8[D]")
        return "date,flow\n" + "".join(map("{},{}\n".format, dates, GUMBEL))

    water_years = rows(365.25 * np.arange(40) + rng.uniform(0, 360, 40))
    assert ask(fpx, water_years)["level"] == ask(fpx, yearly(GUMBEL))["level"]
    fpx.write("d.csv", rows(np.cumsum(rng.exponential(500, 40))))
    assert "`observed: 30y`" in fpx.refuses("describe m.yaml")


def test_ndbc_marks_its_own_missing_values(fpx):
    heights = smooth_series()[:3000].round(2)
    rows = [
        f"{day.replace('-', ' ')} {hour} 00 {height:5.2f} 9.00\n"
        for day, value in zip(DAYS.astype(str), heights, strict=False)
        for hour, height in (("00", value), ("12", 99))
    ]
    outcome = ask(fpx, "#YY  MM DD hh mm WVHT DPD\n" + "".join(rows), "describe m.yaml", column="WVHT")
    assert (outcome["largest"], outcome["observed_time"]) == ([heights.max()], [3000 * 86400])
    assert "missing-marker" not in outcome.codes


def test_days_observed_weigh_each_year(fpx):
    """If every maximum is of 73 days, the level of 100 such blocks is that of 20 years."""
    partial = yearly(
        [f"{value},{73 if index else 365}" for index, value in enumerate(["NA", *GUMBEL])], "year,max,days"
    )
    weighted = ask(fpx, partial, "design-level m.yaml --T 20y", coverage_column="days")
    assert weighted["level"] == pytest.approx(ask(fpx, yearly(GUMBEL))["level"])


def test_a_series_is_cut_into_storms_or_years(fpx):
    values = smooth_series()
    storms = ask(fpx, daily(values), "describe m.yaml", distribution="exponential")
    assert (storms["peaks"], storms["observed_time"], storms.codes) == ([120], [DAYS.size * 86400], [])
    assert storms.json["peaks"][0]["time"] == str(DAYS[values.argmax()])
    years = ask(fpx, daily(values), "describe m.yaml", blocks="1y")
    largest = [values[DAYS.astype("M8[Y]") == year].max() for year in np.unique(DAYS.astype("M8[Y]"))]
    assert [peak["level"] for peak in years.json["peaks"]] == sorted(largest, reverse=True)


def test_low_water(fpx):
    high = ask(fpx, daily(smooth_series()), threshold=1.5)
    low = ask(fpx, daily(-smooth_series()), "design-level m.yaml --T 100y --side lower", threshold=-1.5, side="lower")
    assert low["level"] == pytest.approx([-high["level"][0]])
    assert "Add --side lower" in fpx.refuses("design-level m.yaml --T 100y")


@pytest.mark.parametrize(
    ("values", "code"),
    [
        (GUMBEL[:15], "few-peaks"),
        (GUMBEL[:22], "long-extrapolation"),
        ([*GUMBEL, 210.5], "wild-value"),
        ([*GUMBEL, 0], "wild-value"),
        ([*GUMBEL, -999], "missing-marker"),
        (GUMBEL + 0.2 * np.arange(40), "trend"),
        (30 - np.exp(-0.35 * (GUMBEL - 20) / 2), "bounded-tail"),
        (np.exp(0.7 * (GUMBEL - 20) / 2), "extreme-shape"),
    ],
)
def test_warnings_of_maxima(fpx, values, code):
    assert code in ask(fpx, yearly(values)).codes


def test_a_value_that_only_looks_like_a_marker_is_kept(fpx):
    assert ask(fpx, yearly([*(4 * GUMBEL), 99]), "describe m.yaml")["peaks"] == [41]


def test_a_gap_after_a_peak_and_a_spike(fpx):
    values = smooth_series()
    values[values.argmax() + 1 : values.argmax() + 9] = np.nan
    values[np.nanargmin(values)] = np.nanmax(values) - 0.1
    assert set(ask(fpx, daily(values)).codes) >= {"peak-before-gap", "wild-value"}


@pytest.mark.parametrize(
    ("line", "keys", "cause"),
    [
        ("return-period m.yaml --level 1.2", {"threshold": 1.5}, "short of the threshold"),
        ("maximum m.yaml --duration 3d", {}, "no storm past the threshold"),
        ("describe m.yaml", {"threshold": 50}, "too few storm peaks"),
        ("describe m.yaml", {"blocks": "1y", "separation": "2d"}, "does not go with `blocks`"),
        (
            "fatigue m.yaml --duration 1y --sn-slope 3 --sn-constant 1 --sn-stress range",
            {},
            "knows nothing of the cycles",
        ),
    ],
)
def test_refusals(fpx, line, keys, cause):
    fpx.write("d.csv", daily(smooth_series()))
    assert cause in fpx.refuses(line, {"extremes": {"file": "d.csv", **keys}})


def test_a_check_passes_only_beyond_the_interval(fpx):
    [row] = ask(fpx, yearly(GUMBEL)).rows
    for most, status in ((row["interval_high"] + 0.1, 0), (row["level"] + 0.1, 1)):
        options, limit = {"extremes": "d.csv", "T": "100y"}, {"level": {"max": most}}
        fpx.write("c.yaml", {"checks": [{"name": "flood", "run": "design-level", "with": options, "require": limit}]})
        assert fpx("check c.yaml").status == status


@pytest.mark.slow
def test_the_plot_shows_the_data_the_band_and_the_threshold(fpx):
    ask(fpx, daily(smooth_series()), "design-level m.yaml --T 100y --plot p.svg")
    picture = (fpx.folder / "p.svg").read_text("utf-8")
    assert all(words in picture for words in ("95 % band", "120 storm peaks", "against the threshold"))


def rows_at(kept):
    lines = np.array(daily(smooth_series()).splitlines())
    return "\n".join([lines[0], *lines[1:][kept]])


@pytest.mark.parametrize("keys", [{}, {"blocks": "1y"}])
def test_a_season_that_is_never_observed_is_warned_of(fpx, keys):
    months = DAYS.astype("M8[M]").astype(int) % 12
    assert "missing-season" in ask(fpx, rows_at((months > 2) & (months < 10)), **keys).codes
    assert "missing-season" not in ask(fpx, rows_at(slice(200, None)), **keys).codes


def test_a_longer_step_counts_by_its_time_and_not_by_its_rows(fpx):
    rows = np.arange(DAYS.size)
    assert "uneven-series" in ask(fpx, rows_at((rows > rows.size / 4) | (rows % 6 == 0))).codes


def test_repeated_rows_are_no_trend(fpx):
    rows = np.arange(DAYS.size)
    assert "trend" not in ask(fpx, rows_at(np.concatenate([rows, rows[:5000]]))).codes


@pytest.mark.parametrize(("start", "end"), [(1995, 2009), ("1995-01", "2009-12-31"), ("1826d", "2009-12")])
def test_a_window_by_dates(fpx, start, end):
    kept = np.isin(DAYS, np.arange("1995", "2010", dtype="M8[D]"))
    expected = ask(fpx, rows_at(kept), "describe m.yaml").json["results"]
    window = {"from": start, "to": end}
    assert ask(fpx, daily(smooth_series()), "describe m.yaml", **window).json["results"] == expected
    for index, part in enumerate(np.array_split(np.arange(DAYS.size), 10)):
        fpx.write(f"part{index}.csv", rows_at(part))
    joined = {"extremes": {"file": "part?.csv", "threshold": "auto", **window}}
    assert fpx.ask("describe m.yaml", joined).json["results"] == expected


@pytest.mark.parametrize(
    ("start", "words"), [("2030", "to 2019-12-31"), ("2001-13", "there is no date"), ("soon", "or a date")]
)
def test_a_window_that_cannot_be(fpx, start, words):
    fpx.write("d.csv", daily(smooth_series()))
    assert words in fpx.refuses(f"describe --extremes d.csv --set extremes.from={start}")


@pytest.mark.parametrize(("separation", "warned"), [("48 s", True), ("0 s", False), ("1 d", False)])
def test_a_separation_under_the_step_joins_no_rows(fpx, separation, warned):
    assert ("short-separation" in ask(fpx, daily(smooth_series()), separation=separation).codes) == warned


def test_a_check_that_passes_shows_the_interval_that_sets_its_margin(fpx):
    fpx.write("d.csv", yearly(GUMBEL))
    check = "{name: flood, run: design-level, with: {extremes: d.csv, T: 100y}, require: {level: {max: 90}}}"
    outcome = fpx(f"check {fpx.write('c.yaml', f'checks: [{check}]')}")
    assert "flood: the margin is from the 95 % interval of level" in outcome.out
