"""The cell that tells a site what to do: any exception first, and then the next dose."""

from collections.abc import Sequence

from tablegen.design.decision import Decision
from tablegen.design.grid import Combination
from tablegen.design.step import DecisionKind, Route
from tablegen.design.values import Action, Design
from tablegen.document.model import Cell, Text
from tablegen.report.decisions import order, order_key, with_one_stop
from tablegen.report.naming import in_order, listed, unmistakable
from tablegen.report.tables.making import for_spreadsheet, range_text
from tablegen.report.voice import Voice

_BOLD = "\0"
"""It starts and ends bold type. No message and no name holds a control character."""


def order_cell(
    voice: Voice,
    usual: Decision,
    blocked: Decision | None,
    lead: str = "",
    width: int = 0,
) -> Cell:
    """Word a decision before any choice among its options.

    ``blocked`` applies in its place if they are all eliminated. ``lead`` is a first line.
    ``width`` is that of the column, if it is in a workbook.
    """
    here, options = usual.state.current, usual.options
    assert here is not None
    lines = [lead] if lead else []
    if usual.action == Action.ELIMINATE:
        lines.append(_never_again(voice, here))
    rule = [_rule(voice, usual, bool(lead))]
    if len(options) > 1:
        rule.append(f"{_bold(voice('site.line.choose'))} {voice('site.line.not_crossed_out')}")
    elif usual.route == Route.BLOCKED:
        rule = _with_why_no_move(voice, usual, rule[0])
    if blocked:
        condition = voice("site.line.if_crossed_out", places=listed(voice, options))
        lines.append(f"{_bold(condition)}\n{_bold(order(voice, blocked))}")
        rule[0] = f"{_bold(voice('site.line.if_not'))} {rule[0]}"
    text = voice.spaced("\n".join([*lines, *rule]))
    return _cell(for_spreadsheet(text, width) if width else text)


def titration_line(voice: Voice, design: Design, decision: Decision) -> str:
    """Say how many to treat, after a decision that is made while no cohort is full."""
    if decision.route == Route.FILL:
        return voice("site.titration.ends", size=design.cohort_size)
    return voice("site.titration.treat_one") if decision.kind == DecisionKind.ESCALATE else ""


def _with_why_no_move(voice: Voice, decision: Decision, rule: str) -> list[str]:
    """Put before a rule the lines that say why the trial cannot move, unless the rule says it."""
    if decision.action == Action.ESCALATE:
        return [voice("site.line.none_higher"), rule]
    if decision.stops:
        return [rule]
    call, if_agreed = (_bold(voice(f"site.line.{key}")) for key in ("call_first", "if_agreed"))
    return [voice("site.line.none_lower"), call, f"{if_agreed} {rule}"]


def _never_again(voice: Voice, cell: Combination) -> str:
    """Say what is eliminated, in bold but for the names of the higher combinations."""
    # The names stand inside bold type, so their own marks switch it off and on again.
    higher = list(map(_bold, listed(voice, voice.grid.above(cell))))
    never = voice("decision.eliminate", higher=higher)
    place = _bold(unmistakable(voice, cell))
    cross_out = voice("site.line.cross_out", place=place, higher=len(higher))
    return f"{_bold(never)} {cross_out}".replace(f".{_BOLD}.", f".{_BOLD}")


def _rule(voice: Voice, decision: Decision, is_led: bool) -> str:
    """State the decision in bold. In a move between combinations, each has a line of its own.

    ``is_led`` means that an earlier line has said how many to treat.
    """
    start = "" if decision.kind == DecisionKind.STAY or voice.grid.one_drug else "\n"
    options = in_order(voice.grid, decision.options)
    places = [start + voice.instruction(cell, decision.state.current) for cell in options]
    key = "decision.stay" if is_led and decision.route == Route.FILL else order_key(decision)
    text = with_one_stop(voice(key, places=places))
    return _bold(text.replace(" \n", "\n").lstrip("\n"))


def _bold(text: str) -> str:
    return f"{_BOLD}{text}{_BOLD}"


def _cell(text: str) -> Cell:
    pieces = text.split(_BOLD)
    runs = tuple(Text(piece, bold=k % 2 == 1) for k, piece in enumerate(pieces) if piece)
    return Cell("".join(pieces), runs=runs)


def count_text(voice: Voice, dlts: Sequence[int], patients: int) -> str:
    """Write counts as ``1 of 3`` or ``2–3 of 3``."""
    return voice("site.count", dlts=range_text(dlts), patients=patients)


def result_text(voice: Voice, dlts: int, patients: int) -> str:
    """Write a combination's result as ``1 of 3``, or say that it is untried."""
    return count_text(voice, [dlts], patients) if patients else voice("site.preference.untried")
