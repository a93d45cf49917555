"""What users' files hold, once read and validated."""

from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any, Literal

from tablegen.design.grid import Combination
from tablegen.design.values import Design

Paper = Literal["letter", "a4"]


@dataclass(frozen=True)
class Study:
    id: str = ""
    title: str = ""
    sponsor: str = ""
    version: str = ""
    date: str = ""
    dlt_window_days: int | None = None


@dataclass(frozen=True)
class HouseStyle:
    """The protocol's ``[documents]`` table, with its paths resolved."""

    paper: Paper = "letter"
    draft: bool = False
    templates: Path | None = None
    reference_docx: Path | None = None


@dataclass(frozen=True)
class Scenario:
    name: str
    rates: tuple[float | None, ...]
    """The true DLT rate of each cell of the grid. Only an excluded cell can have none."""
    mtc: tuple[Combination, ...] | None = None
    """The true MTCs, where the user named them."""


@dataclass(frozen=True)
class InputFile:
    name: str
    content: bytes


@dataclass(frozen=True)
class Protocol:
    """A validated protocol file. Its attributes are private to tablegen."""

    path: Path
    study: Study
    design: Design
    house_style: HouseStyle
    scenarios: tuple[Scenario, ...]
    scenarios_generated: bool
    """The protocol gave no scenarios, so these are the default set."""
    given: frozenset[str]
    """The dotted keys that the file sets, such as ``design.stop_at``. The rest are defaults."""
    warnings: tuple[str, ...]
    source: InputFile
    scenario_source: InputFile | None
    raw: Mapping[str, Any]
    """The parsed TOML, from which a variation of the design is validated afresh."""


@dataclass(frozen=True)
class Cohort:
    """Patients treated together at one cell of the grid, which may lie outside the subset."""

    combination: Combination
    outcomes: tuple[bool, ...]
    """For each evaluable patient, whether there was a DLT."""
    not_evaluable: int = 0
    place: str = ""
    """Where the data has it: ``row 4``, ``rows 4 to 6`` or ``cohort 2``."""

    @property
    def patients(self) -> int:
        return len(self.outcomes)

    @property
    def dlts(self) -> int:
        return sum(self.outcomes)


@dataclass(frozen=True)
class TrialData:
    source: str
    """The file's name, or ``--outcomes``."""
    cohorts: tuple[Cohort, ...]
    cohorts_marked: bool = True
    """False for one row a patient with no cohort column. Each entry of ``cohorts`` is then a
    whole run of consecutive patients at one combination, which the replay divides."""
    notes: tuple[str, ...] = ()
    """What the reader wants the user to know, such as the sheet that it took."""
