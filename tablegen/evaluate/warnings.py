"""Features of a valid design that its author may not intend."""

from collections.abc import Iterator

from tablegen.design.boundaries import action_table
from tablegen.design.values import Action, Design
from tablegen.evaluate.reachable import fewest_before
from tablegen.evaluate.truth import truth_of
from tablegen.protocol.values import Protocol


def design_warnings(protocol: Protocol) -> list[str]:
    design = protocol.design
    found = [*_out_of_reach(design), *_dead_ends(design), *_surprising_cells(design)]
    outside = [s.name for s in protocol.scenarios if truth_of(design, s).mtc_outside_subset]
    if outside:
        found.append(
            "The true MTC lies outside the subset, so that no trial can select it, in: "
            f"{'; '.join(outside)}."
        )
    return found


def _out_of_reach(design: Design) -> Iterator[str]:
    fewest = fewest_before(design)
    far = [cell for cell in design.grid.included if fewest[cell] >= design.max_patients]
    if far:
        yield (
            f"A trial of {design.max_patients} patients cannot reach {design.grid.labels(far)}. "
            f"Reaching every combination takes at least {max(fewest.values()) + 1} patients."
        )


def _dead_ends(design: Design) -> Iterator[str]:
    """Every subset has a lowest combination, so a single one is no surprise."""
    grid = design.grid
    if grid.dead_ends:
        yield (
            f"The trial cannot de-escalate from {grid.labels(grid.dead_ends, 'or')}: no included "
            "combination is one move down. Patients are treated there despite a high DLT rate, "
            "until the combination is eliminated or the trial stops."
        )


def _surprising_cells(design: Design) -> Iterator[str]:
    if design.max_patients < 3:
        return
    usual, lowest = action_table(design)[3], action_table(design, lowest=True)[3]
    if lowest[2] == Action.ELIMINATE:
        which = "a combination" if usual[2] == Action.ELIMINATE else "a lowest combination"
        yield (
            f"2 DLTs in 3 patients eliminate {which} for good, with all above it. "
            "At a lowest combination that can end the trial after one cohort."
        )
    if usual[1] == Action.ESCALATE:
        yield "The table escalates after 1 DLT in 3 patients, which a 3+3 design would not do."
