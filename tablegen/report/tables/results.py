"""Tables of one design's operating characteristics."""

from collections.abc import Iterable, Sequence

import numpy as np

from tablegen.design.grid import Combination
from tablegen.document.model import Cell, Column, Table
from tablegen.evaluate.characteristics import HEADLINE, Evaluation, ScenarioResult
from tablegen.report.derived import correct_with_mtc, patients_at_mtc, rate_kind, scenario_titles
from tablegen.report.tables.making import Entry, names_column, needed_decimals, table
from tablegen.report.voice import Voice

_WIDTHS = {"acceptable": 11, "no_selection": 7, "dlts": 10, "patients_overly_toxic": 12}
_PERCENTILES = {"tenth": 10, "median": 50, "ninetieth": 90}


def measure_columns(voice: Voice, measures: Iterable[str]) -> list[tuple[Entry, Column | float]]:
    return [(voice(f"results.measure.{name}"), _WIDTHS.get(name, 8)) for name in measures]


def scenario_column(voice: Voice, evaluation: Evaluation) -> tuple[str, Column]:
    return voice("results.scenario"), names_column(scenario_titles(voice, evaluation), least=22)


def mean_rows(voice: Voice, columns: Sequence[tuple[Evaluation, str]]) -> list[Sequence[Entry]]:
    """Give the means of a table whose rows are scenarios and whose columns are these measures.

    Correct selection has a second mean, if only some of the scenarios have a true MTC.
    """
    count = len(columns[0][0].scenarios)
    with_mtc = [correct_with_mtc(e) if m == "correct" else (0, None) for e, m in columns]
    rows: list[list[str | float | None]] = []
    if count > 1:
        rows.append([voice("results.mean"), *(e.mean(measure) for e, measure in columns)])
    if any(0 < found < count for found, _ in with_mtc):
        rows.append([voice("results.mean_with_mtc"), *(mean for _, mean in with_mtc)])
    return [[Cell(v, 1, bold=True) for v in values] for values in rows]


def _headline(voice: Voice, evaluation: Evaluation, rows: Iterable[Sequence[Entry]]) -> Table:
    return table(
        [scenario_column(voice, evaluation), *measure_columns(voice, HEADLINE)],
        rows,
        stub=1,
        over=[
            None,
            Cell(voice("results.selection"), span=4),
            Cell(voice("results.mean_patients"), span=3),
        ],
    )


def characteristics(voice: Voice, evaluation: Evaluation) -> Table:
    rows: list[Sequence[Entry]] = [
        (voice.scenario(s.scenario), *(Cell(getattr(s.measures, name), 1) for name in HEADLINE))
        for s in evaluation.scenarios
    ]
    means = mean_rows(voice, [(evaluation, name) for name in HEADLINE])
    return _headline(voice, evaluation, [*rows, *means])


def standard_errors(voice: Voice, evaluation: Evaluation) -> Table:
    rows: list[Sequence[Entry]] = [
        (voice.scenario(s.scenario), *(Cell(getattr(s.errors, name), 3) for name in HEADLINE))
        for s in evaluation.scenarios
        if s.errors
    ]
    return _headline(voice, evaluation, rows)


def endings(voice: Voice, evaluation: Evaluation) -> Table:
    """Show why trials stop, how large they are, and where their patients are treated."""
    stop_at = evaluation.design.stop_at
    reasons = ["safety", "sample_size", "converged"] if stop_at else ["safety", "sample_size"]

    def cells(result: ScenarioResult) -> list[Entry]:
        measures = result.measures
        sizes = np.searchsorted(np.cumsum(measures.sample_size), [*_PERCENTILES.values()])
        stops = [Cell(stop, 1) for stop in measures.stops[: len(reasons)].tolist()]
        at_mtc = Cell(patients_at_mtc(result), 1)
        return [*stops, *sizes.tolist(), at_mtc, Cell(measures.mostly_overly_toxic, 1)]

    return table(
        [
            scenario_column(voice, evaluation),
            *((voice(f"results.stop.{reason}", stop_at=stop_at), 9) for reason in reasons),
            *((voice(f"results.percentile.{name}"), 5) for name in _PERCENTILES),
            (voice("results.measure.patients_at_mtc"), 7),
            (voice("results.measure.mostly_overly_toxic"), 11),
        ],
        [(voice.scenario(s.scenario), *cells(s)) for s in evaluation.scenarios],
        stub=1,
        over=[
            None,
            Cell(voice("results.stopping"), span=len(reasons)),
            Cell(voice("results.sample_size"), span=len(_PERCENTILES)),
            voice("results.mean_number"),
            voice("results.risk"),
        ],
    )


def by_combination(voice: Voice, evaluation: Evaluation) -> Table:
    grid = evaluation.design.grid
    names = {cell: voice.short(cell) for cell in grid.included}

    def cells(scenario: ScenarioResult, c: Combination) -> list[Entry]:
        truth, measures = scenario.truth, scenario.measures
        values = (measures.selected, measures.patients_at, measures.dlts_at)
        return [
            needed_decimals(100 * truth.rates[c]),
            voice(f"results.rate.{rate_kind(truth, c)}"),
            *(Cell(float(value[c]), 1) for value in values),
        ]

    return table(
        [
            scenario_column(voice, evaluation),
            (voice("design.heading.combination"), names_column(names.values())),
            (voice("results.at.rate"), 10),
            (voice("results.at.kind"), 14),
            *((voice(f"results.at.{name}"), 13) for name in ("selected", "patients", "dlts")),
        ],
        [
            (voice.scenario(s.scenario), name, *cells(s, cell))
            for s in evaluation.scenarios
            for cell, name in names.items()
        ],
    )
