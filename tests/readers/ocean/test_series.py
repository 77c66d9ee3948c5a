"""Series of sea states as their programs write them. The expected values are those written into each file."""

import numpy as np
import pytest

SPEC = "climate: {series: s.txt, spectrum: {type: jonswap}}\n"
NDBC = "#YY  MM DD hh mm WDIR WSPD GST  WVHT   DPD   APD MWD\n#yr  mo dy hr mn degT m/s  m/s     m   sec   sec degT\n"
SWAN = """%
%
% Run:01    Table:P1    SWAN version:41.31
%
%       Time            Hsig          RTpeak        Dir
%       [ ]             [m]           [sec]         [degr]
%
20240131.210000       2.00000        9.0000       270.000
20240131.223000       4.00000       11.0000       265.000
20240201.000000      -9.00000       -9.0000      -999.000
20240201.013000       3.00000       10.0000       265.000
20240201.030000       3.00000       10.0000       265.000
"""


def described(fpx, content):
    fpx.write("s.txt", content)
    return fpx.ask("describe m.yaml", SPEC)


def ten_minute_rows(hours, lost=()):
    def waves(hour, minute):
        return " 2.00  9.00  6.50 290" if minute == 40 and hour not in lost else "99.00 99.00 99.00 999"

    rows = [f"2019 08 01 {h:02} {m:02} 231  1.6 99.0 {waves(h, m)}\n" for h in range(hours) for m in range(0, 60, 10)]
    return NDBC + "".join(rows)


def test_a_swan_table_gives_its_peak_period_and_its_times(fpx):
    outcome = described(fpx, SWAN)
    assert (outcome["hs_mean"], outcome["duration"]) == ([3.0], [4 * 5400])
    assert any("Tp from" in line and "RTpeak" in line for line in outcome.json["assumptions"])


@pytest.mark.parametrize(
    ("name", "times", "step"),
    [
        ("date", 45356 + np.arange(4) / 2, 43200),
        ("Date/Time", np.round(45356 + np.arange(4) / 24, 4), 3600),
        ("time", 45356 + np.arange(4) / 8, 10800),
        ("date", [20240228, 20240229, 20240301, 20240302], 86400),
        ("time", [2024013118, 2024013121, 2024020100, 2024020103], 10800),
        ("time", [30000, 30001, 30002, 30003], None),
    ],
)
def test_dates_written_as_numbers(fpx, name, times, step):
    outcome = described(fpx, f"{name},Hs (m),Tp (s)\n" + "".join(f"{time},2,8\n" for time in times))
    assert outcome["duration"] == [step and 4 * step]


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32"])
def test_ndbc_in_any_encoding(fpx, encoding):
    rows = (
        "2018 01 01 00 50 270  5.0  6.0  2.00  9.00  6.50 999\n2018 01 01 01 50  MM  5.0  6.0  3.00 10.00  6.50 999\n"
    )
    outcome = described(fpx, (NDBC + rows).encode(encoding))
    assert (outcome["hs_max"], outcome["duration"]) == ([3.0], [7200])


def test_hourly_waves_among_ten_minute_rows_are_not_missing(fpx):
    outcome = described(fpx, ten_minute_rows(12))
    assert (outcome["duration"], outcome.codes) == ([12 * 3600], [])


def test_hours_without_waves_are_still_counted(fpx):
    outcome = described(fpx, ten_minute_rows(12, lost=(3, 4, 5)))
    assert "3 of the 12 sea states" in outcome.json["warnings"][0]["message"]
