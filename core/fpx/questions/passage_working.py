"""The working of the first-passage questions, around the formulas that each method writes."""

from fpx.kernel.barrier import Barrier, Side
from fpx.kernel.process import Process, Stationary
from fpx.kernel.survival import ConstantHazard, Survival
from fpx.report import SECONDS, Table, Working
from fpx.working import Sheet, worked


def working(survival: Survival[Process], side: Side, results: Table) -> list[Working]:
    """Of whichever question has these columns."""
    if "standard_error" in results.keys:
        return []
    rows, answer = _Rows(survival, side), results.keys[0]
    if answer == "level" and "return_period" in results.keys:
        return worked(results, rows.level_of_period, rows.period_put_back)
    ways = {
        "level": [rows.quantile] if "quantile" in results.keys else [rows.level_of_risk, rows.risk_put_back],
        "return_period": [rows.period],
        "probability": [rows.probability],
        "mean": [rows.mean, rows.median],
        "rate": [rows.rate],
    }
    return worked(results, *ways[answer])


class _Rows:
    def __init__(self, survival: Survival[Process], side: Side) -> None:
        self.survival, self.side = survival, side

    def level_of_period(self, sheet: Sheet) -> None:
        sheet.take("T", "return period", "return_period")
        self.survival.write_level(sheet, self.side)
        sheet.arrive("u", "level")

    def level_of_risk(self, sheet: Sheet) -> None:
        method = getattr(self.survival, "inner", self.survival)
        if isinstance(method, ConstantHazard) and method.settings.start != "safe":
            sheet.stop()
        sheet.take("P", "probability of an exceedance", "probability")
        sheet.take("D", "duration", "duration")
        sheet.let("T", "return period that has this risk", f"D / ({sheet.minus_log('P')})", SECONDS)
        self.survival.write_level(sheet, self.side)
        sheet.arrive("u", "level")

    def period(self, sheet: Sheet) -> None:
        self._period(sheet)
        sheet.arrive("T", "return_period")

    def period_put_back(self, sheet: Sheet) -> None:
        self._period(sheet)
        sheet.arrive_back("T", sheet.row["return_period"], "the return period that was asked for")

    def probability(self, sheet: Sheet) -> None:
        self._probability(sheet, "level")
        sheet.arrive("P", "probability")

    def risk_put_back(self, sheet: Sheet) -> None:
        self._probability(sheet, "level")
        sheet.arrive_back("P", sheet.row["probability"], "the probability that was asked for")

    def quantile(self, sheet: Sheet) -> None:
        self._probability(sheet, "level")
        sheet.let("F", "probability that the extreme stays within the level", "1 - P")
        sheet.arrive_back("F", sheet.row["quantile"], "the quantile that was asked for")

    def mean(self, sheet: Sheet) -> None:
        sheet.take("D", "duration", "duration")
        self.survival.write_mean_extreme(sheet, self.side)
        sheet.arrive("x_m", "mean")

    def median(self, sheet: Sheet) -> None:
        self._probability(sheet, "median")
        sheet.arrive_back("P", 0.5, "one half, as the median must")
        sheet.words.insert(
            0, "The mean and the std are numerical integrals of the distribution 1 − P(u), worked here at its median."
        )

    def rate(self, sheet: Sheet) -> None:
        if not isinstance(process := self.survival.process, Stationary):
            sheet.stop()
        process.write_rate(sheet, barrier_of(sheet, self.side))
        sheet.arrive("nu", "rate")

    def _period(self, sheet: Sheet) -> None:
        self.survival.write_hazard(sheet, barrier_of(sheet, self.side))
        sheet.let("T", "return period", "1 / h", SECONDS)

    def _probability(self, sheet: Sheet, key: str) -> None:
        barrier = barrier_of(sheet, self.side, key)
        if sheet.row["duration"] is not None and sheet.row["duration"] > 0:
            sheet.take("D", "duration", "duration")
        self.survival.write_probability(sheet, barrier)


def barrier_of(sheet: Sheet, side: Side, key: str = "level") -> Barrier:
    """Give the level of the row as u."""
    sheet.take("u", key, key)
    return Barrier.at([sheet["u"]], side)


def faster(process: Stationary, side: Side, results: Table) -> list[Working]:
    """Of the crossings that pass a speed."""

    def write(sheet: Sheet) -> None:
        process.write_rate(sheet, barrier_of(sheet, side))
        sheet.take("v", "least speed", "min_speed")
        if process.kind in ("gaussian", "record") and "lambda_2" in sheet:
            sheet.let("s", "share that is faster: the speed is Rayleigh", "exp(-v**2 / (2 * lambda_2))")
        else:
            sheet.take("s", "share that is faster, by Rice's formula with the speed as a mark", "share")
        sheet.let("nu_v", "rate of the faster crossings", "s * nu", "1/s")
        sheet.arrive("nu_v", "rate")

    return [] if "standard_error" in results.keys else worked(results, write)
