"""Everything that is worked out about a protocol for its package."""

from collections.abc import Mapping
from dataclasses import dataclass

from tablegen.design.grid import Combination
from tablegen.evaluate import comparison, reachable
from tablegen.evaluate.characteristics import Evaluation, Method, evaluate_states, states_for
from tablegen.evaluate.comparison import Comparison
from tablegen.evaluate.enumeration import enumerate_within_budget
from tablegen.evaluate.instructions import Instruction, instructions
from tablegen.evaluate.pathways import Pathway, pathways
from tablegen.evaluate.reachable import Reachable
from tablegen.evaluate.ties import Ties, find_ties
from tablegen.evaluate.warnings import design_warnings
from tablegen.evaluate.work import Work
from tablegen.protocol.values import Protocol


@dataclass(frozen=True)
class Analysis:
    protocol: Protocol
    evaluation: Evaluation
    reachable: Reachable
    instructions: Mapping[Combination, list[Instruction]]
    pathways: list[Pathway]
    ties: Ties | None
    comparisons: Mapping[str, Comparison]
    """Those that apply, of ``variants``, ``full_grid`` and ``priors``."""
    warnings: list[str]


def analyse(protocol: Protocol, method: Method, comparisons: bool, work: Work) -> Analysis:
    design = protocol.design
    states = states_for(design, method, work)
    evaluation = evaluate_states(design, protocol.scenarios, method, work, states)
    if method.name == "simulate":
        states = enumerate_within_budget(design, work)
    counts = reachable.enumerated(design, states) if states else reachable.superset(design)
    del states
    return Analysis(
        protocol=protocol,
        evaluation=evaluation,
        reachable=counts,
        instructions=instructions(design, counts),
        pathways=pathways(design),
        ties=find_ties(evaluation, work) if design.variant == "CB" else None,
        comparisons=_comparisons(protocol, method, work, evaluation) if comparisons else {},
        warnings=design_warnings(protocol),
    )


def _comparisons(
    protocol: Protocol, method: Method, work: Work, own: Evaluation
) -> dict[str, Comparison]:
    design, variants = protocol.design, comparison.variants(protocol)
    chooses = design.grid.has_choices
    entrants = {
        "variants": variants if chooses else [],
        "full_grid": comparison.with_full_grid(variants[:1]),
        "priors": comparison.other_priors(protocol) if chooses and design.variant == "CB" else [],
    }
    # That the protocol's own design must be exact says nothing of whether the others can be.
    others = Method("simulate" if own.states is None else "auto", method.trials, method.seed)
    return {
        name: comparison.compare(designs, others, work, known=own)
        for name, designs in entrants.items()
        if designs
    }
