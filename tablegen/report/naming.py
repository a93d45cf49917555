"""How lists and instructions name the combinations, so that none is taken for another."""

from collections.abc import Iterable

from tablegen.design.grid import Combination, Grid
from tablegen.evaluate.warnings import alike_names
from tablegen.report.voice import Voice


def in_order(grid: Grid, cells: Iterable[Combination] | None = None) -> list[Combination]:
    """Put named combinations in rising order, and then by name, as in DL3A before DL3B.

    Without ``cells``, it gives all that are included.
    """
    cells = grid.included if cells is None else cells
    if not grid.names:
        return list(cells)
    return sorted(cells, key=lambda cell: (sum(grid.levels(cell)), grid.name(cell)))


def unmistakable(voice: Voice, cell: Combination) -> str:
    """Give the short name, and add to it if it looks like another.

    DL-1 looks like DL1, and gains its doses. 10⁷ looks like 10⁸, and gains its millions.
    """
    grid = voice.grid
    doses = [voice.unbroken(drug.dose(level)) for drug, level in grid.drug_levels(cell)]
    if any(cell in group for group in alike_names(grid)):
        return voice("dose.full", name=voice.short(cell), doses=doses)
    if not grid.name(cell) and (in_words := voice.with_millions(cell, doses)) != doses:
        return voice("dose.short", doses=list(map(voice.unbroken, in_words)))
    return voice.whole(cell)


def heading(voice: Voice, cell: Combination) -> str:
    """Name a site's page in full. A power of ten is in words too, as it is in an instruction."""
    name, doses = voice.unbroken(voice.grid.name(cell)), voice.doses_to_give(cell)
    return voice.spaced(voice("dose.full", name=name, doses=doses))


def listed(voice: Voice, cells: Iterable[Combination]) -> list[str]:
    """Name several combinations for a list in an instruction."""
    return [unmistakable(voice, cell) for cell in in_order(voice.grid, cells)]
