"""A design, with every default filled in."""

import hashlib
import json
from dataclasses import asdict, dataclass
from enum import IntEnum
from typing import Any, Literal

from tablegen.blrm.prior import Blrm
from tablegen.design.grid import Combination, Grid

Variant = Literal["C", "CS", "CE", "CB"]


class Action(IntEnum):
    """What the decision table says of the patients and DLTs at one combination."""

    ESCALATE = 0
    STAY = 1
    DE_ESCALATE = 2
    ELIMINATE = 3

    @property
    def word(self) -> str:
        return self.name.lower().replace("_", "-")

    @property
    def letter(self) -> str:
        return "ESDX"[self]


@dataclass(frozen=True, order=True)
class Override:
    patients: int
    dlts: int
    action: Action


@dataclass(frozen=True)
class Design:
    grid: Grid
    variant: Variant
    target: float
    start: Combination
    cohort_size: int
    max_patients: int
    stop_at: int | None
    elimination_cutoff: float
    extra_safe_offset: float
    bound_mtc: bool
    titration: bool
    score_bonus: float
    under_dosing: float
    over_dosing: float
    acceptable: tuple[float, float]
    overrides: tuple[Override, ...]
    seed: int
    blrm: Blrm
    """Always present, so that any design can be compared with its CB variant."""

    def cutoff(self, lowest: bool) -> float:
        """The elimination cutoff, which can be lower at a lowest combination."""
        return self.elimination_cutoff - (self.extra_safe_offset if lowest else 0)

    @property
    def fingerprint(self) -> str:
        """Twelve hexadecimal digits that change when any rule, dose or drug name does.

        Printouts are matched by it, so a design must keep its fingerprint in every version:
        a field added to ``Design`` has to be left out here while it is at its default.
        """
        fields = asdict(self)
        if self.variant != "CB":
            del fields["blrm"]
        text = json.dumps(_canonical(fields), sort_keys=True)
        return hashlib.sha256(text.encode()).hexdigest()[:12]


def _canonical(value: Any) -> Any:
    """Numbers as text of 12 digits: 15 equals 15.0, and no platform's last bit matters."""
    if isinstance(value, dict):
        return {key: _canonical(item) for key, item in value.items()}
    if isinstance(value, tuple):
        return [_canonical(item) for item in value]
    if isinstance(value, int | float):
        return str(int(value)) if value == int(value) else f"{value:.12g}"
    return value
