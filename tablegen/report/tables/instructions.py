"""Tables that say where to go: from each combination, and along the first cohorts."""

from collections.abc import Iterable, Sequence

from tablegen.conduct.phrases import action_name, order, order_with_elimination
from tablegen.design.decision import Decision
from tablegen.design.grid import Combination, Grid
from tablegen.design.step import Route
from tablegen.design.values import Action, Design
from tablegen.evaluate.instructions import Instruction, legend
from tablegen.evaluate.pathways import Pathway
from tablegen.report.model import Cell, Table
from tablegen.report.tables.making import NOTHING, TONE_OF, Entry, label_width, left, row, table


def _action(instruction: Instruction) -> Cell:
    if instruction.usual.route == Route.FILL:
        return Cell("Titration ends", tone="stay", bold=True)
    return Cell(action_name(instruction.action), tone=TONE_OF[instruction.action], bold=True)


def _usual(grid: Grid, decision: Decision) -> str:
    text = order_with_elimination(grid, decision, before_choice=True)
    way = "up" if decision.action == Action.ESCALATE else "down"
    return f"{text} (no move {way})" if decision.route == Route.BLOCKED else text


def at_combination(grid: Grid, instructions: Sequence[Instruction]) -> Table:
    return table(
        [
            ("Patients here", 9),
            ("DLTs from", 6),
            ("DLTs to", 6),
            ("The table says", 15),
            ("Do this", left(46)),
            ("If every destination is eliminated", left(25)),
        ],
        [
            (
                Cell(instruction.patients, bold=True),
                instruction.dlts[0],
                instruction.dlts[-1],
                _action(instruction),
                _usual(grid, instruction.usual),
                order(grid, instruction.blocked) if instruction.blocked else NOTHING,
            )
            for instruction in instructions
        ],
    )


def orders(design: Design, cell: Combination) -> Table:
    """What each action of the decision table leads to at one combination."""
    grid, rows = design.grid, list[list[Entry]]()

    def cells(texts: list[str]) -> list[Cell]:
        """``texts`` has the order below ``stop_at``, and then the order from it on."""
        return [Cell(texts[0], span=2)] if len(set(texts)) == 1 else [Cell(t) for t in texts]

    for action, found in legend(design, cell).items():
        name, tone = action.word.capitalize(), TONE_OF[action]
        rows.append(
            [Cell(name, tone=tone, bold=True), *cells([_usual(grid, i.usual) for i in found])]
        )
        if blocked := [order(grid, i.blocked) for i in found if i.blocked]:
            which = "all those are" if len(found[0].usual.options) > 1 else "that one is"
            rows.append([Cell(f"… but {which} eliminated", tone=tone), *cells(blocked)])
    columns = left(26), left(34), left(30)
    if all(len(line) == 2 for line in rows):
        return Table(columns, (row(["Column", Cell("Do this", span=2)]),), tuple(map(row, rows)))
    fewer, more = f"Fewer than {design.stop_at} patients here", f"{design.stop_at} or more"
    return table(list(zip(("Column", fewer, more), columns, strict=True)), rows)


def explorations(grid: Grid, cells: Iterable[Combination]) -> Table:
    rows: list[tuple[str, str, str]] = []
    for cell in sorted(cells):
        options, here = grid.ways_down(cell), grid.label(cell)
        rows += [(here, f"Only {grid.label(c)}", grid.label(c)) for c in options]
        which = grid.labels(options)
        several = f"Both {which}" if len(options) == 2 else f"Several of {which}"
        rows += [(here, several, "One of those, at random"), (here, "None", "The best score")]
    width = label_width(grid)
    return table(
        [("De-escalating from", width + 2), ("Untried open candidates", left(44)), ("Go to", 24)],
        rows,
    )


def pathways(grid: Grid, found: Sequence[Pathway]) -> Table:
    depth = max(len(pathway.cohorts) for pathway in found)

    def cells(pathway: Pathway) -> list[Entry]:
        cohorts = [entry for c, n, y in pathway.cohorts for entry in (grid.label(c), n, y)]
        rest = [None] * (3 * depth - len(cohorts))
        return [*cohorts, *rest, order_with_elimination(grid, pathway.decision)]

    each = [("Combination", label_width(grid)), ("Patients", 9), ("DLTs", 6)]
    return table(
        [*each * depth, ("Then", left(48))],
        map(cells, found),
        over=[*(Cell(f"Cohort {k + 1}", span=len(each)) for k in range(depth)), None],
    )
