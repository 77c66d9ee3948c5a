"""The working of a map: that of its worst node, as a load of its own."""

from fpx.fatigue.damage import Damage
from fpx.fatigue.working import write_damage_rate
from fpx.maps.chunk import Task
from fpx.maps.nodes import NodalStress
from fpx.questions.crossland import crossland
from fpx.report import SECONDS, Table, Working
from fpx.working import Sheet, worked


def working(nodes: NodalStress, task: Task, index: int, results: Table) -> list[Working]:
    """`index` is the node in the first row of the results."""

    def life(sheet: Sheet) -> None:
        curve = task.curve or sheet.stop()
        write_damage_rate(sheet, nodes.tensor_at(index), task.formula, curve, Damage(1 / sheet.row["life"]))
        sheet.let("L", "life, at a Palmgren-Miner sum of 1", "1 / d", SECONDS)
        sheet.arrive("L", "life")

    def utilisation(sheet: Sheet) -> None:
        material = task.material or sheet.stop()
        alone = crossland(nodes.tensor_at(index), task.duration, material.tension_limit, material.torsion_limit)
        sheet.borrow(alone.results)
        material.write_utilisation(sheet)

    found = [*worked(results, utilisation, rows=[0]), *worked(results, life, rows=[0])]
    how = "Each node is a stress of its own, whose maxima are found numerically from its crossing rate."
    return [Working([how, f"The worst, node {nodes.ids[index]}, is worked here."]), *found] if found else []
