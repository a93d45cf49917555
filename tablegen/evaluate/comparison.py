"""Several designs on the same scenarios."""

import itertools
import json
import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from tablegen.blrm.prior import Blrm, DrugPrior
from tablegen.design.values import Design, Variant
from tablegen.errors import InputError, Problem, refusal
from tablegen.evaluate.characteristics import Evaluation, Method, evaluate
from tablegen.evaluate.truth import truth_of
from tablegen.evaluate.work import Work
from tablegen.protocol.load import vary
from tablegen.protocol.values import Protocol, Scenario

MOST_DESIGNS = 40
VARIANTS: tuple[Variant, ...] = ("CS", "CE", "CB")


@dataclass(frozen=True)
class Entrant:
    label: str
    design: Design
    scenarios: tuple[Scenario, ...]


@dataclass(frozen=True)
class Comparison:
    evaluations: Mapping[str, Evaluation]
    """By label. The others are measured against the first."""

    @property
    def first(self) -> Evaluation:
        return next(iter(self.evaluations.values()))

    def difference(self, label: str) -> tuple[float, float]:
        """In mean correct selection from the first design, and its standard error.

        The error comes from batches of trials, so it allows for the patients that designs and
        scenarios share.
        """
        evaluation = self.evaluations[label]
        batches = np.atleast_1d(_by_batch(evaluation) - _by_batch(self.first))
        error = batches.std(ddof=1) / math.sqrt(len(batches)) if len(batches) > 1 else 0.0
        return evaluation.mean("correct") - self.first.mean("correct"), float(error)


def _by_batch(evaluation: Evaluation) -> Any:
    batches = [s.correct_by_batch for s in evaluation.scenarios if s.correct_by_batch is not None]
    return np.mean(batches, axis=0) if batches else 0.0


def compare(
    entrants: Sequence[Entrant], method: Method, work: Work, known: Evaluation | None = None
) -> Comparison:
    """``known`` is an evaluation on the full set of scenarios that need not be repeated."""
    if method.seed is None:
        method = replace(method, seed=entrants[0].design.seed)
    evaluations = {}
    for entrant in entrants:
        if known and (entrant.design, len(entrant.scenarios)) == (
            known.design,
            len(known.scenarios),
        ):
            evaluations[entrant.label] = known
        else:
            named = work.named(entrant.label)
            evaluations[entrant.label] = evaluate(entrant.design, entrant.scenarios, method, named)
    return Comparison(evaluations)


def variants(protocol: Protocol) -> list[Entrant]:
    """The protocol's own variant, and then the others."""
    design = protocol.design
    own = "CS" if design.variant == "C" else design.variant
    return [
        Entrant(f"BOIN-{variant}", replace(design, variant=variant), protocol.scenarios)
        for variant in (design.variant, *(other for other in VARIANTS if other != own))
    ]


def with_full_grid(entrants: Sequence[Entrant]) -> list[Entrant]:
    """Each design on its subset and on the full grid, in the scenarios that give every rate.
    Empty if there is nothing to compare."""
    paired = []
    for entrant in entrants:
        grid = entrant.design.grid
        scenarios = tuple(s for s in entrant.scenarios if None not in s.rates)
        if grid.is_full or not scenarios:
            return []
        full = replace(entrant.design, grid=replace(grid, included=tuple(range(grid.size))))
        paired.append(Entrant(f"{entrant.label}, subset", entrant.design, scenarios))
        paired.append(Entrant(f"{entrant.label}, full grid", full, scenarios))
    return paired


def other_priors(protocol: Protocol) -> list[Entrant]:
    """The protocol's BLRM, and changes to it that show how much the results rest on it."""
    blrm = protocol.design.blrm
    changed = {
        "As specified": blrm,
        "Standard deviations halved": _changed(blrm, scale=0.5),
        "Standard deviations doubled": _changed(blrm, scale=2.0),
        "Prior odds halved": _changed(blrm, shift=-math.log(2)),
        "Prior odds doubled": _changed(blrm, shift=math.log(2)),
        "The other criterion": replace(
            blrm, criterion="interval" if blrm.criterion == "mean" else "mean"
        ),
    }
    return [
        Entrant(label, replace(protocol.design, blrm=prior), protocol.scenarios)
        for label, prior in changed.items()
    ]


def _changed(blrm: Blrm, scale: float = 1.0, shift: float = 0.0) -> Blrm:
    def drug(prior: DrugPrior) -> DrugPrior:
        components = (
            replace(
                component,
                mean_log_alpha=component.mean_log_alpha + shift,
                sd_log_alpha=component.sd_log_alpha * scale,
                sd_log_beta=component.sd_log_beta * scale,
            )
            for component in prior.components
        )
        return replace(prior, components=tuple(components))

    a, b, sd = drug(blrm.drug_a), drug(blrm.drug_b), blrm.interaction_sd * scale
    return replace(blrm, drug_a=a, drug_b=b, interaction_sd=sd)


def chosen_entrants(
    protocols: Sequence[Protocol], sweep: Mapping[str, Sequence[Any]], full_grid: bool
) -> list[Entrant]:
    """What the ``compare`` command is asked for. With nothing asked, it is the variants."""
    if len(protocols) == 1 and not sweep and not full_grid:
        return variants(protocols[0])
    count = len(protocols) * math.prod(map(len, sweep.values())) * (1 + full_grid)
    if not 1 <= count <= MOST_DESIGNS:
        raise refusal(
            "--sweep",
            f"This asks for {count} designs; from 1 to {MOST_DESIGNS} can be compared.",
            "Change the lists of values.",
        )
    entrants: dict[str, Entrant] = {}
    problems: dict[Problem, None] = {}
    for protocol, values in itertools.product(protocols, itertools.product(*sweep.values())):
        changes = dict(zip(sweep, values, strict=True))
        names = [protocol.path.stem] if len(protocols) > 1 else []
        names += [f"{key} = {_shown(value)}" for key, value in changes.items()]
        label = ", ".join(names) or f"BOIN-{protocol.design.variant}"
        label += f" ({len(entrants) + 1})" if label in entrants else ""
        try:
            design = vary(protocol, {_dotted(key): value for key, value in changes.items()})
            entrants[label] = Entrant(label, design, _carried_over(protocols[0], design, label))
        except InputError as error:
            problems.update(dict.fromkeys(error.problems))
    if problems:
        raise InputError(problems)
    chosen = with_full_grid(list(entrants.values())) if full_grid else list(entrants.values())
    if not chosen or len({tuple(s.name for s in e.scenarios) for e in chosen}) > 1:
        raise refusal(
            "--full-grid",
            "It needs a design on a subset, and scenarios with a rate for every cell of the grid.",
            'Replace each "-" in the scenarios by a rate, or leave --full-grid out.',
        )
    return chosen


def _dotted(key: str) -> str:
    return key if "." in key else f"design.{key}"


def _shown(value: Any) -> str:
    return value if isinstance(value, str) else json.dumps(value, default=str)


def _carried_over(source: Protocol, design: Design, label: str) -> tuple[Scenario, ...]:
    """The first protocol's scenarios on another design's grid, matched by dose."""
    theirs, grid = source.design.grid, design.grid
    cell_of = {theirs.label(cell): cell for cell in range(theirs.size)}
    matches = [cell_of.get(grid.label(cell)) for cell in range(grid.size)]
    judge = replace(design, grid=theirs)
    scenarios = []
    for scenario in source.scenarios:
        rates = tuple(None if match is None else scenario.rates[match] for match in matches)
        if missing := [cell for cell in grid.included if rates[cell] is None]:
            raise refusal(
                label,
                f"{scenario.name} of {source.path.name} has no rate for {grid.labels(missing)}.",
                "All designs are compared on the first protocol's scenarios: name first a "
                "protocol whose doses, units and rates cover the others.",
            )
        mtcs = truth_of(judge, scenario).mtcs
        mtc = tuple(cell for cell, match in enumerate(matches) if match in mtcs)
        scenarios.append(Scenario(scenario.name, rates, mtc))
    return tuple(scenarios)
