"""What did fpx read?"""

from fpx.processes.base import Process
from fpx.questions.inquiry import require_process
from fpx.report import Report, Table, question


@question
def describe(process: Process) -> Report:
    """One row of the model's statistics, such as `std`, `mean` and `zero_crossing_period`."""
    require_process(process)
    results = Table(process.describe())
    process.advise(None)
    return Report(results, tables=process.tables(None), charts=lambda: process.charts(None))
