"""One protocol's wording: its catalogue of messages, and its names for doses and combinations."""

import re
from collections.abc import Iterable
from functools import cached_property

from tablegen.design.grid import Combination, Grid
from tablegen.document.catalogue import Catalogue, unchanged_catalogue
from tablegen.protocol.values import ProtocolModel, Scenario
from tablegen.reasons import Combinations, InFull, Reason

_NO_BREAK = "\u00a0"
_LONGEST_UNBROKEN_NAME = 20
"""A drug with a longer name may stand on the line above its dose."""
_LONGEST_UNBROKEN_PAIR = 32


class Voice:
    """Words one protocol's messages. Call it with a message's key and values to get the text.

    With ``printed``, the spaces inside a dose or a name cannot end a line. That is for documents:
    the terminal and JSON have ordinary spaces.
    """

    def __init__(self, protocol: ProtocolModel, printed: bool = False) -> None:
        self.grid: Grid = protocol.design.grid
        self._style, self._printed = protocol.house_style, printed

    @cached_property
    def catalogue(self) -> Catalogue:
        says_patient = self._style.participant_term == "patient"
        facts = {"one_drug": self.grid.one_drug, "says_patient": says_patient}
        overrides = self._style.templates
        return Catalogue(overrides, **facts) if overrides else unchanged_catalogue(**facts)

    def __call__(self, key: str, /, **values: object) -> str:
        return self.catalogue(key, **{name: self._worded(v) for name, v in values.items()})

    def tell(self, reason: Reason) -> str:
        """Put a reason record into words."""
        return self(reason.key, **dict(reason.values))

    def _worded(self, value: object) -> object:
        if isinstance(value, Reason):
            return self.tell(value)
        if isinstance(value, InFull):
            return self.full(value.cell)
        if isinstance(value, Combinations):
            return [self.short(cell) for cell in value.cells]
        return [self._worded(item) for item in value] if isinstance(value, tuple | list) else value

    def term(self, name: str) -> str:
        return self.catalogue.terms[name]

    def listing(self, items: Iterable[object], word: str = "and") -> str:
        return self.catalogue.listing(items, word)

    def scenario(self, scenario: Scenario) -> str:
        return self.tell(scenario.title) if scenario.title else scenario.name

    def unbroken(self, text: str) -> str:
        """Keep a dose or a name on one line, if this voice is for print."""
        return text.replace(" ", _NO_BREAK) if self._printed else text

    def spaced(self, text: str) -> str:
        """Widen the gap after a name that ends in a digit, so that ``XYZ-9 10`` is not read as 910.

        Only printed text changes, since only there is the gap a no-break space.
        """
        for drug in self.grid.drugs:
            if drug.name[-1:].isdigit():
                name = re.escape(self.unbroken(drug.name))
                text = re.sub(f"({name}{_NO_BREAK})(?=\\d)", f"\\1{_NO_BREAK}", text)
        return text

    def short(self, combination: Combination) -> str:
        """Name a combination where room is short: ``DL3``, or else ``25 mg with 200 mg``."""
        if name := self.grid.name(combination):
            return self.unbroken(name)
        doses = [drug.dose(level) for drug, level in self.grid.drug_levels(combination)]
        return self("dose.short", doses=list(map(self.unbroken, doses)))

    def whole(self, combination: Combination) -> str:
        """Give the short name for a list, on one line unless it is long."""
        name = self.short(combination)
        return self.unbroken(name) if len(name) <= _LONGEST_UNBROKEN_PAIR else name

    def full(self, combination: Combination) -> str:
        """Name a combination with its drugs: ``DL3 (Drug A 25 mg with Drug B 200 mg)``."""
        name = self.unbroken(self.grid.name(combination))
        return self("dose.full", name=name, doses=self.doses(combination))

    def instruction(self, combination: Combination, origin: Combination | None = None) -> str:
        """Say what to give: ``DL3: Drug A 25 mg (unchanged) and Drug B 200 mg (increased)``.

        The changes are those from ``origin``. They are left out where nothing changes.
        """
        doses = self.doses_to_give(combination)
        if origin is not None and origin != combination and not self.grid.one_drug:
            changes = map(_change, self.grid.levels(origin), self.grid.levels(combination))
            doses = [self(f"dose.{c}", dose=dose) for c, dose in zip(changes, doses, strict=True)]
        name = self.unbroken(self.grid.name(combination))
        return self("dose.instruction", name=name, doses=doses)

    def doses_to_give(self, combination: Combination) -> list[str]:
        """Give each drug with its dose, and put a power of ten into words as well."""
        return self.with_millions(combination, self.doses(combination))

    def with_millions(self, combination: Combination, doses: list[str]) -> list[str]:
        """Add ``(30 million)`` to each of a combination's doses that is a large power of ten."""
        amounts = (
            drug.levels[level].millions for drug, level in self.grid.drug_levels(combination)
        )
        return [
            f"{dose} {self.unbroken(self('dose.in_millions', millions=amount))}" if amount else dose
            for dose, amount in zip(doses, amounts, strict=True)
        ]

    def doses(self, combination: Combination) -> list[str]:
        """Give each drug with its dose: ``Drug A 25 mg`` and ``Drug B 200 mg``."""
        return [
            self.unbroken(self("dose.of_drug", drug=drug.name, dose=drug.dose(level)))
            if len(drug.name) <= _LONGEST_UNBROKEN_NAME
            else self("dose.of_drug", drug=drug.name, dose=self.unbroken(drug.dose(level)))
            for drug, level in self.grid.drug_levels(combination)
        ]


def _change(old: int, new: int) -> str:
    return "increased" if new > old else "reduced" if new < old else "unchanged"
