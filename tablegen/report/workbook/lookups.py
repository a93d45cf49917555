"""The hidden sheet of the engine's tables and of the words that formulas can show.

A formula refers to a word's cell and never quotes it, so a message or a name can hold any
character and have any length.
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

from xlsxwriter.utility import xl_range_abs

from tablegen.design.boundaries import boundary_rows, rank_table
from tablegen.design.decision import State
from tablegen.design.doses import Drug
from tablegen.design.grid import Combination, Grid
from tablegen.design.values import Design
from tablegen.document.lines import NO_BREAK
from tablegen.document.model import Cell
from tablegen.document.sheets import Field, Sheet
from tablegen.evaluate.ties import Tie
from tablegen.report.decisions import with_one_stop
from tablegen.report.naming import in_order
from tablegen.report.tables.making import Entry, dose_cell, for_spreadsheet, row
from tablegen.report.voice import Voice

DRAW = -1
"""It stands in place of a tie's destination where the BLRM cannot tell the options apart."""
ANSWER_CHARACTERS = 48
"""The number of characters that fit on one line of the calculator's answer."""

_NEVER = 999
"""It stands in place of a boundary that no number of DLTs reaches."""
_OWN_WORDS = (
    "yes", "bad", "eliminated", "possible", "next", "check", "check_remark", "pick", "selects",
    "no_mtc", "titration", "fill", "ask", "possible_remark", "by_model", "by_exploration",
    "by_score", "many",
)  # fmt: skip
_DECISIONS = ("stop_safety", "stop_sample_size", "stop_converged", "stop_too_toxic", "draw")

_Tables = dict[str, Sequence[Sequence[Entry]]]


@dataclass(frozen=True)
class Lookups:
    sheet: Sheet
    ranges: Mapping[str, str]
    """The address of each table, and of each word under a name such as ``say_draw``.

    The entry ``rank_columns`` is no address, but the width of the table of ranks.
    """
    longest_order: int
    """The length of the longest instruction or remark, in characters."""


def lookups_of(voice: Voice, design: Design, ties: Sequence[Tie]) -> Lookups:
    words = _words(voice, design)
    tables = _rules(design) | _ties(design.grid, ties) | dose_lists(voice) | words
    sheet, ranges = hidden_sheet(voice, tables)
    ranges["rank_columns"] = str(len(tables["ranks"][0]))
    longest = max(len(str(text)) for table in words.values() for line in table for text in line)
    return Lookups(sheet, ranges, longest)


def hidden_sheet(voice: Voice, tables: _Tables) -> tuple[Sheet, dict[str, str]]:
    """Put the tables below each other on a hidden sheet, and give the address of each."""
    name = voice("workbook.lookups.sheet")
    quoted = "'" + name.replace("'", "''") + "'"
    rows: list[list[Field]] = []
    ranges = {}
    for key, table in tables.items():
        area = xl_range_abs(len(rows), 0, len(rows) + len(table) - 1, len(table[0]) - 1)
        ranges[key] = f"{quoted}!{area}"
        rows += [list(map(Field, row(line))) for line in table]
    return Sheet(name, [12] * max(map(len, rows)), rows, hidden=True), ranges


def _rules(design: Design) -> _Tables:
    grid, ranks = design.grid, rank_table(design)
    both = zip(boundary_rows(design), boundary_rows(design, lowest=True), strict=True)

    def at_least(dlts: int | None) -> int:
        return _NEVER if dlts is None else dlts

    return {
        "boundaries": [
            (
                -1 if usual.escalate_at_most is None else usual.escalate_at_most,
                at_least(usual.deescalate_at_least),
                at_least(usual.eliminate_at_least),
                at_least(lowest.eliminate_at_least),
            )
            for usual, lowest in both
        ],
        "ranks": ranks[:, : ranks.any(axis=0).sum()].tolist(),
        "moves": [[int(to in grid.up[cell]) for to in in_order(grid)] for cell in in_order(grid)],
    }


def _ties(grid: Grid, ties: Sequence[Tie]) -> _Tables:
    """Give each tie's state, and the number of its destination among the calculator's rows."""
    number = {cell: k for k, cell in enumerate(in_order(grid), start=1)}

    def key(state: State) -> str:
        """Write a state as the calculator's formula ``state`` does."""
        assert state.current is not None
        tried = (c for c in number if state.patients[c])
        counts = "".join(f"{number[c]}:{state.patients[c]}:{state.dlts[c]};" for c in tried)
        return f"{counts}{number[state.current]}:{len(number.keys() - state.eliminated)}"

    chosen = [tie.decision.candidates for tie in ties]
    return {
        "tie_states": [[key(tie.decision.state)] for tie in ties] or [[0]],
        "tie_choices": [[number[c[0]] if len(c) == 1 else DRAW] for c in chosen] or [[0]],
    }


def dose_lists(voice: Voice) -> _Tables:
    """Give the drop-down lists. They have ordinary spaces, so that an entry can also be typed."""
    grid = voice.grid
    lists: _Tables = {"labels": [[voice.full(c).replace(NO_BREAK, " ")] for c in in_order(grid)]}
    for side, drug in zip("ab", grid.drugs, strict=False):
        lists[f"doses_{side}"] = [[_to_pick(drug, level)] for level in range(len(drug.levels))]
    if grid.names:
        lists["names"] = [[grid.name(cell)] for cell in in_order(grid)]
    return lists


def _to_pick(drug: Drug, level: int) -> Entry:
    """Give a dose for a list. ``50,000`` is left a number: a German Excel would read it as 50."""
    cell, amount = dose_cell(drug, level), drug.levels[level].amount
    if not isinstance(cell.value, str):
        return cell
    if "," in cell.text and not drug.is_labelled:
        return Cell(amount, len(cell.text.partition(".")[2]))
    return cell.text.replace(NO_BREAK, " ")


def _words(voice: Voice, design: Design) -> _Tables:
    grid = design.grid

    def order(key: str, cell: Combination, origin: Combination | None = None) -> str:
        text = voice(f"decision.{key}", places=[voice.instruction(cell, origin)])
        return for_spreadsheet(voice.spaced(with_one_stop(text)), ANSWER_CHARACTERS)

    def move(origin: Combination, cell: Combination) -> str | None:
        if cell == origin:
            return order("stay", cell)
        if cell in grid.up[origin]:
            return order("escalate", cell, origin)
        if grid.is_above(origin, cell):
            return order("de_escalate", cell, origin)
        return order("move", cell, origin) if cell in grid.lowest else None

    single = {key: voice(f"workbook.calculator.says.{key}") for key in _OWN_WORDS}
    single |= {key: voice(f"decision.{key}") for key in _DECISIONS}
    single["none_higher"] = voice("site.line.none_higher")
    single["none_lower"] = f"{voice('site.line.none_lower')} {voice('site.line.call_first')}"
    single["start"] = order("start", design.start)
    return {
        "orders": [[move(origin, cell) for cell in in_order(grid)] for origin in in_order(grid)],
        "fill_orders": [[order("fill", cell)] for cell in in_order(grid)],
        **{f"say_{key}": [[text]] for key, text in single.items()},
    }
