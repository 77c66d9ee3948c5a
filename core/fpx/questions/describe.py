"""What did fpx read?"""

from fpx.kernel.process import Process
from fpx.questions.arguments import require_process
from fpx.report import Report, Table, question


@question
def describe(process: Process) -> Report:
    """One row of the model's statistics, such as `std`, `mean` and `zero_crossing_period`."""
    require_process(process)
    results = Table(process.describe())
    process.advise(None)
    return Report(results, tables=process.tables(None), charts=lambda: process.charts(None))
