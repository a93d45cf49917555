"""Tables of the patients whose outcomes are pending or who are not evaluable."""

from itertools import groupby

from tablegen.conduct.data.values import Outcome, rows_of
from tablegen.conduct.pending import LookAhead, Possibility
from tablegen.conduct.replay import Replay
from tablegen.design.decision import select
from tablegen.document.model import Cell, Table
from tablegen.report.tables.making import NOTHING, Entry, left, table
from tablegen.report.tables.trial import combination_width, decided_text, headed
from tablegen.report.voice import Voice

_MOST_ROWS = 30
_MOST_COHORTS = 2


def possibilities(voice: Voice, trial: Replay, ahead: LookAhead, selecting: bool = False) -> Table:
    """Show what each way in which the pending outcomes could turn out leads to.

    Numbers of DLTs that lead to the same result share a row. If the table would still be too
    large, it lists only the results.
    """

    def result(possibility: Possibility) -> str:
        if not selecting:
            return decided_text(voice, possibility.decision, trial.cohorts[-1].combination)
        mtc = select(trial.design, possibility.decision.state)
        return voice("trial.cell.none") if mtc is None else voice.full(mtc)

    def row_key(p: Possibility) -> tuple[object, int, str]:
        return p.resolutions[:-1], p.resolutions[-1].not_evaluable, result(p)

    rows: list[list[Entry]] = []
    for (_, lost, text), group in groupby(ahead.possibilities, key=row_key):
        ways = [possibility.resolutions for possibility in group]
        earlier = (count for way in ways[0][:-1] for count in (way.not_evaluable, way.dlts))
        first, last = ways[0][-1].dlts, ways[-1][-1].dlts
        dlts = first if first == last else voice("trial.cell.range", first=first, last=last)
        rows.append([*earlier, lost, dlts, text])
    last_column = ("selection" if selecting else "would_say", left(60))
    numbers = [way.cohort for way in ahead.possibilities[0].resolutions]
    if len(rows) > _MOST_ROWS or len(numbers) > _MOST_COHORTS:
        results = dict.fromkeys(row[-1] for row in rows)
        return table(headed(voice, last_column), [[text] for text in results])
    groups = [Cell(voice("trial.heading.of_cohort", number=k), span=2) for k in numbers]
    columns = [("not_evaluable", 15), ("dlts", 15)] * len(numbers)
    return table(headed(voice, *columns, last_column), rows, over=[*groups, None])


def uncounted(voice: Voice, trial: Replay) -> Table:
    """List the patients who are pending or not evaluable, by identifier where the data have one."""
    dates = []
    if any(member.first_dose for cohort in trial.groups for member in cohort.members):
        dates = ["first_dose", "known_by"] if trial.pending else ["first_dose"]
    rows: list[list[Entry]] = []
    for number, cohort in enumerate(trial.groups, start=1):
        members = (
            m for m in cohort.members if m.outcome in (Outcome.PENDING, Outcome.NOT_EVALUABLE)
        )
        for member, alike in groupby(members):  # Those whom one row counts are all alike.
            count, place = len(list(alike)), rows_of([member.row])
            known_by = member.window_ends if member.outcome is Outcome.PENDING else None
            days = {"first_dose": member.first_dose, "known_by": known_by}
            rows.append(
                [
                    member.id or voice("trial.cell.unnamed", n=count, rows=place),
                    number if number <= len(trial.cohorts) else voice("timed.table.backfill"),
                    voice.short(cohort.combination),
                    voice(f"trial.cell.{member.outcome.name.lower()}"),
                    *(str(days[name]) if days[name] else NOTHING for name in dates),
                ]
            )
    columns = ("patient", left(22)), ("cohort", 8), ("combination", combination_width(voice))
    return table(headed(voice, *columns, ("status", 14), *((name, 12) for name in dates)), rows)
