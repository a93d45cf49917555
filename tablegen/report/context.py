"""The values of a protocol that templates can read.

Sponsors' templates rely on them, so a value keeps its name and form, and names are only added.
A combination's ``label`` has a plus sign, so the shipped templates print its ``name`` instead.
"""

import platform
import re
from functools import cache
from importlib.metadata import PackageNotFoundError, version
from typing import Any

from tablegen.blrm import integration, points, runners
from tablegen.design.boundaries import FEWEST_TO_ELIMINATE, lambdas, score_table
from tablegen.design.decision import audited_draw
from tablegen.design.doses import Drug
from tablegen.design.fingerprint import fingerprint
from tablegen.design.grid import Combination
from tablegen.design.stan_check import StanCheck
from tablegen.design.values import Design
from tablegen.document.model import Page
from tablegen.protocol.values import ProtocolModel
from tablegen.report.calendar.values import in_time
from tablegen.report.derived import consults_blrm, in_prose, printed_boundaries
from tablegen.report.tables.blrm import criterion, has_mixture
from tablegen.report.tables.boundaries import letters
from tablegen.report.voice import Voice
from tablegen.version import __version__

Context = dict[str, Any]

_LIBRARIES = (
    "numpy", "scipy", "numba", "matplotlib", "jinja2", "python-docx", "xlsxwriter", "typst",
    "stanli", "cmdstanpy",
)  # fmt: skip


@cache
def software() -> dict[str, str]:
    """Give the versions of tablegen, of Python and of those libraries that are installed."""
    found = {"tablegen": __version__, "python": platform.python_version()}
    for library in _LIBRARIES:
        try:
            found[library] = version(library)
        except PackageNotFoundError:
            continue
    return found


def page_of(voice: Voice, protocol: ProtocolModel) -> Page:
    """Give the header, the footer and the paper of a protocol's documents."""
    study, style = protocol.study, protocol.house_style
    name = (
        study.id or study.title or voice("design.drugs", names=[d.name for d in voice.grid.drugs])
    )
    header = voice("design.page.header", study=name, version=study.version, date=study.date)
    footer = voice("design.page.footer", fingerprint=fingerprint(protocol.design))
    return Page(header, footer, style.paper, style.draft)


def protocol_context(voice: Voice, protocol: ProtocolModel) -> Context:
    """Give the values that every template gets."""
    design, grid = protocol.design, protocol.design.grid
    drug_a = _drug(voice, grid.drug_a, design.blrm.drug_a.reference_dose)
    drug_b = _drug(voice, grid.drug_b, design.blrm.drug_b.reference_dose)
    return {
        "study": dict(vars(protocol.study)),
        "drug_a": drug_a,
        "drug_b": drug_b,
        "drugs": [drug_a, drug_b][: len(grid.drugs)],
        "own_abbreviations": _own_abbreviations(protocol),
        "design": _design(voice, design),
        "blrm": blrm_context(voice, design) if consults_blrm(design) else None,
        "combinations": [_combination(voice, cell) for cell in grid.included],
        "in_time": in_time(design),
        "letters": letters(voice),
        "scenarios_generated": protocol.scenarios_generated,
        "scenarios_from_file": protocol.scenario_source is not None,
        "scenarios_name_mtcs": not protocol.scenarios_generated
        and any(scenario.mtc for scenario in protocol.scenarios),
        "software": software(),
    }


def _own_abbreviations(protocol: ProtocolModel) -> Context:
    """Find what may be abbreviations in the protocol's doses and names, and in its sentences."""
    grid, study = protocol.design.grid, protocol.study
    doses = [drug.dose(level) for drug in grid.drugs for level in range(len(drug.levels))]
    texts = {
        "doses": [*doses, *(re.sub(r"[-−\d].*", "", name) for name in grid.names)],
        "dosing": [*doses, *(drug.schedule for drug in grid.drugs)],
        "sentences": [
            *(drug.schedule for drug in grid.drugs),
            *(study.dlt_definition, study.combinations_rationale),
            *(study.staggering, study.replacement),
        ],
    }
    return {
        where: sorted(set(re.findall(r"\b[A-Z][A-Z\d]+(?=s?\b)", " ".join(found))))
        for where, found in texts.items()
    }


def _drug(voice: Voice, drug: Drug, reference_dose: float) -> Context:
    doses = [drug.dose(level) for level in range(len(drug.levels))]
    amounts = (level.amount for level in drug.levels)
    return {
        "name": drug.name,
        "unit": drug.unit,
        "schedule": drug.schedule,
        "is_labelled": drug.is_labelled,
        "doses": doses,
        "dose_names": list(map(voice.unbroken, doses)),
        "amounts": [voice.unbroken(drug.with_unit(a)) for a in amounts if a is not None],
        "reference_dose": drug.with_unit(reference_dose),
    }


def _design(voice: Voice, design: Design) -> Context:
    grid, cap, (lambda_e, lambda_d) = design.grid, design.titration_up_to, lambdas(design)
    printed_e, printed_d = printed_boundaries(design)
    as_given = (
        "target", "cohort_size", "max_patients", "stop_at", "elimination_cutoff",
        "extra_safe_offset", "bound_mtc", "titration", "score_bonus", "under_dosing",
        "over_dosing", "acceptable", "allowed_cohort_sizes", "escalation_boundary",
        "deescalation_boundary",
    )  # fmt: skip
    return {
        **{name: getattr(design, name) for name in as_given},
        "variant": design.variant.value,
        "fingerprint": fingerprint(design),
        "name": design.name,
        "seed": str(design.seed),
        "fourth_hash": f"{audited_draw(design, 4):064x}",
        "lambda_e": lambda_e,
        "lambda_d": lambda_d,
        "printed_lambda_e": printed_e,
        "printed_lambda_d": printed_d,
        "fewest_to_eliminate": FEWEST_TO_ELIMINATE,
        "explores": design.variant.explores and grid.has_choices,
        "titrates": design.titration and design.cohort_size > 1,
        "titration_up_to": None if cap is None else voice.short(cap),
        "untried_score": float(score_table(design)[0, 0]),
        "start": grid.full_label(design.start),
        "start_label": grid.label(design.start),
        "start_name": voice.short(design.start),
        "start_full_name": in_prose(voice, design.start),
        "lowest_names": list(map(voice.short, grid.lowest)),
        "has_names": bool(grid.names),
        "has_excluded": not grid.is_full,
        "lowest": [grid.label(cell) for cell in grid.lowest],
        "can_lack_lower": sum(not grid.below(cell) for cell in range(grid.size)) > 1,
        "grid_size": grid.size,
        "levels_used": [len(used) for used in grid.levels_used],
        "has_choices": grid.has_choices,
        "moves": grid.moves,
        "long_moves": [
            _move(voice, cell, other)
            for cell in grid.included
            for other in grid.up[cell]
            if grid.distance(cell, other) > 1
        ],
        "fallbacks": [
            {
                "origin": grid.label(cell),
                "origin_name": voice.short(cell),
                "destination_names": list(map(voice.short, grid.ways_down(cell))),
                "destinations": [grid.label(other) for other in grid.ways_down(cell)],
            }
            for cell in grid.dead_ends
        ],
        "overrides": [
            {"n": o.patients, "dlts": o.dlts, "decision": o.action.word} for o in design.overrides
        ],
    }


def _move(voice: Voice, origin: Combination, destination: Combination) -> Context:
    grid = voice.grid
    rises = [b - a for a, b in zip(grid.levels(origin), grid.levels(destination), strict=True)]
    drugs = zip((grid.drug_a, grid.drug_b), rises, strict=True)
    return {
        "origin": grid.label(origin),
        "destination": grid.label(destination),
        "origin_name": voice.short(origin),
        "destination_name": voice.short(destination),
        "raises_both": min(rises) > 0,
        "skips": [drug.name for drug, rise in drugs if rise > 1],
    }


def _combination(voice: Voice, cell: Combination) -> Context:
    grid = voice.grid
    return {
        "key": cell,
        "label": grid.label(cell),
        "full_label": grid.full_label(cell),
        "name": voice.short(cell),
        "full_name": voice.full(cell),
        "sheet": "At "
        + (grid.name(cell) or " + ".join(d.under_heading(k) for d, k in grid.drug_levels(cell))),
        "above": [grid.label(other) for other in grid.above(cell)],
        "has_choices": grid.has_choice_at(cell),
    }


def blrm_context(voice: Voice, design: Design) -> Context:
    blrm = design.blrm
    mirrors = integration.mirrors(blrm, design.grid.included_amounts, design.grid.size)
    return {
        "criterion": blrm.criterion,
        "rule": criterion(voice, design),
        "interaction_mean": blrm.interaction_mean,
        "interaction_sd": blrm.interaction_sd,
        "can_be_symmetric": any(other not in (-1, cell) for cell, other in enumerate(mirrors)),
        "mixture": has_mixture(design),
        "fewest_points": integration.FEWEST_POINTS,
        "most_points": points.MOST_POINTS,
        "replicates": points.REPLICATES,
        "widening": points.WIDENING,
        "clear_errors": integration.CLEAR_ERRORS,
        "fewest_effective": integration.FEWEST_EFFECTIVE,
    }


def stan_context(voice: Voice, stan: StanCheck | None) -> Context | None:
    if stan is None:
        return None
    posterior = stan.posterior
    return {
        "runner": posterior.runner,
        "version": posterior.version,
        "seed": str(posterior.seed),
        "chains": runners.CHAINS,
        "warmup": runners.WARMUP,
        "draws": runners.DRAWS,
        "r_hat": posterior.r_hat,
        "bulk_size": round(posterior.bulk_size),
        "tail_size": round(posterior.tail_size),
        "divergences": posterior.divergences,
        "error": max(posterior.errors.values()),
        "warnings": list(map(voice.tell, stan.warnings)),
    }
