"""Tables that say where to go: from each combination, and along the first cohorts."""

from collections.abc import Iterable, Sequence

from tablegen.conduct.phrases import action_name, order, order_with_elimination
from tablegen.design.decision import Decision
from tablegen.design.grid import Combination, Grid
from tablegen.design.step import Route
from tablegen.design.values import Design
from tablegen.evaluate.instructions import Instruction, legend
from tablegen.evaluate.pathways import Pathway
from tablegen.report.model import Cell, Table
from tablegen.report.tables.making import NOTHING, TONE_OF, Entry, label_width, left, table

_BLOCKED = "If every destination is eliminated"


def _action(instruction: Instruction) -> Cell:
    if instruction.usual.route == Route.FILL:
        return Cell("Titration ends", tone="stay", bold=True)
    return Cell(action_name(instruction.action), tone=TONE_OF[instruction.action], bold=True)


def _usual(grid: Grid, decision: Decision) -> str:
    text = order_with_elimination(grid, decision, before_choice=True)
    return f"{text} (no move that way)" if decision.route == Route.BLOCKED else text


def at_combination(grid: Grid, instructions: Sequence[Instruction]) -> Table:
    return table(
        [
            ("Patients here", 9),
            ("DLTs from", 7),
            ("DLTs to", 7),
            ("The table says", 16),
            ("Do this", left(56)),
            (_BLOCKED, left(30)),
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


def meaning_of_letters(design: Design, cell: Combination) -> Table:
    """What each letter of the decision table leads to at one combination."""
    grid = design.grid

    def either(texts: list[str]) -> str:
        """``texts`` has the order below ``stop_at``, and then the order from it on."""
        if len(set(texts)) == 1:
            return f"{texts[0]}."
        return f"With fewer than {design.stop_at} patients here: {texts[0]}. Otherwise: {texts[1]}."

    def text(instructions: list[Instruction]) -> str:
        lines = [either([order_with_elimination(grid, i.usual, True) for i in instructions])]
        if instructions[0].usual.route == Route.BLOCKED:
            lines[0] = f"There is no move that way. {lines[0]}"
        if blocked := [order(grid, i.blocked) for i in instructions if i.blocked]:
            several = len(instructions[0].usual.options) > 1
            lines.append(f"If {'all are' if several else 'that is'} eliminated – {either(blocked)}")
        return "\n".join(lines)

    return table(
        [("Letter", 15), ("Do this", left(78))],
        [(_action(found[0]), text(found)) for found in legend(design, cell).values()],
    )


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
