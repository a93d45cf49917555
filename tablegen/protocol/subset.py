"""The included combinations, the start, and whether the one leads to all the others."""

from collections import Counter
from dataclasses import replace
from functools import partial

from tablegen.design.grid import Combination, Drug, Grid, Moves
from tablegen.protocol import kinds
from tablegen.protocol.doses import combination_of, pair_text
from tablegen.protocol.section import Section
from tablegen.words import listing

_MOVES: tuple[Moves, ...] = ("adjacent", "nearest")


def read_grid(design: Section, drugs: tuple[Drug, Drug] | None) -> Grid | None:
    """If ``combinations`` has faults, the grid includes only its valid entries."""
    moves = design.get("moves", kinds.choice(*_MOVES), _MOVES[0])
    pairs = design.get("combinations", kinds.items("[[15, 120], [25, 120]]"), [])
    if drugs is None:
        return None
    grid = Grid(*drugs, (), moves)
    if "combinations" not in design and design.ok("combinations"):
        return replace(grid, included=tuple(range(grid.size)))
    cells = Counter(design.each("combinations", pairs, partial(combination_of, grid)))
    for cell, count in cells.items():
        if count > 1:
            message = f"{pair_text(grid, cell)} is listed {count} times."
            design.refuse("combinations", message, "List each combination once.")
    return replace(grid, included=tuple(sorted(cells)))


def read_start(design: Section, grid: Grid) -> Combination | None:
    start = design.get("start", partial(combination_of, grid), None)
    if not design.ok("combinations"):
        return None
    if start is None and design.ok("start") and len(grid.lowest) > 1:
        design.refuse(
            "start",
            "This key is required, since there are several lowest combinations: "
            f"{grid.labels(grid.lowest)}.",
            f"Add it, as in start = {pair_text(grid, grid.lowest[0])}.",
        )
    elif start is not None and start not in grid.included:
        message = f"{pair_text(grid, start)} is not among the combinations."
        design.refuse("start", message, "Start at an included combination, or include this one.")
    if start is None or not design.ok("start"):
        start = grid.lowest[0]
    if design.ok("moves"):
        _check_reach(design, grid, start)
    return start


def _check_reach(design: Section, grid: Grid, start: Combination) -> None:
    missed = _unreached(grid, start)
    if not missed:
        return
    remedy = f"Add {listing(pair_text(grid, c) for c in _bridge(grid, start))} to the combinations"
    if not _unreached(replace(grid, moves="nearest"), start):
        remedy += ', or set moves = "nearest" to allow steps that skip a level or raise both drugs'
    design.findings.refuse(
        design.place("combinations"),
        f"No sequence of moves from {grid.label(start)} can reach {grid.labels(missed)}.",
        f"{remedy}.",
    )


def _unreached(grid: Grid, start: Combination) -> list[Combination]:
    return sorted(set(grid.included) - grid.connected(start))


def _bridge(grid: Grid, start: Combination) -> list[Combination]:
    """A few cells that join the subset up, found by closing the narrowest gap step by step."""
    joined = grid
    while missed := _unreached(joined, start):
        reached = joined.connected(start)
        steps = (
            cell
            for cell in range(grid.size)
            if cell not in joined.included and any(grid.distance(cell, c) == 1 for c in reached)
        )
        step = min(steps, key=lambda cell: min(grid.distance(cell, c) for c in missed))
        joined = replace(grid, included=tuple(sorted((*joined.included, step))))
    return sorted(set(joined.included) - set(grid.included))
