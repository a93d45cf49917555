"""One cell of a CSV file or a worksheet, and the values that it can hold."""

import re
from dataclasses import dataclass

from tablegen.design.grid import Drug
from tablegen.protocol import numerals
from tablegen.protocol.doses import levels_of, listed_doses
from tablegen.protocol.findings import Invalid
from tablegen.protocol.limits import MOST_PATIENTS
from tablegen.protocol.text import fold, letters, shown, unit_key
from tablegen.words import listing

_YES = ("y", "yes", "true", "t", "ja", "oui", "si", "sí", "wahr", "vrai", "verdadero")
_NO = ("n", "no", "false", "f", "nein", "non", "falsch", "faux", "falso")
_UNKNOWN = ("pending", "unknown", "unk", "tbd", "tbc", "ongoing", "missing")


@dataclass(frozen=True)
class Cell:
    text: str = ""
    exact: bool = False
    """The text was made from a spreadsheet's number, so its point is a decimal point."""
    fault: Invalid | None = None
    """Why the cell cannot be trusted. It matters only in a column that is read."""

    def __bool__(self) -> bool:
        return bool(self.fault or (self.text and fold(self.text)))

    def trusted(self) -> str:
        if self.fault:
            raise self.fault.with_traceback(None)
        return self.text.strip()

    def is_unknown(self) -> bool:
        """Blank, or a word or sign that stands for a value not yet known."""
        word = fold(self.trusted())
        return word in numerals.NO_VALUE or word in _UNKNOWN or not word.strip("?")

    def level(self, drug: Drug) -> int:
        text = self.trusted()
        allowed = f"The doses of {drug.name} are {listed_doses(drug)}."
        if not self:
            remedy = "Write the dose in every row, even where it is unchanged or cells are merged."
            raise Invalid(f"The dose is blank. {allowed}", remedy)
        numbers, unit = numerals.readings(text, self.exact)
        if numbers:
            check_unit(unit, drug, text)
        levels = levels_of(drug, map(float, numbers))
        if len(levels) > 1:
            meanings = listing(map(drug.amount, levels), "or")
            remedy = "Write it with no thousands separator, or with other than three decimals."
            raise Invalid(f"{shown(text)} could mean {meanings}.", remedy)
        if not levels:
            remedy = "Correct the dose, or remove the row if it is not data."
            raise Invalid(f"{shown(text)} is not a dose in the protocol. {allowed}", remedy)
        return levels[0]

    def count(self) -> int:
        numbers, rest = numerals.readings(self.trusted(), self.exact)
        counts = [int(n) for n in numbers if n <= MOST_PATIENTS and n == int(n)]
        if rest or not counts:
            message = f"{shown(self.text)} is not a whole number from 0 to {MOST_PATIENTS}."
            raise Invalid(message, "Write the number of patients alone.")
        return counts[0]

    def answer(self) -> bool:
        word = fold(self.trusted())
        if word in _YES + _NO:
            return word in _YES
        if digit := re.fullmatch(r"'?([01])(?:[.,]0+)?", word):
            return digit[1] == "1"
        message = f"{shown(self.text)} is not yes or no."
        raise Invalid(message, "Write Y or N, yes or no, 1 or 0, or TRUE or FALSE.")

    def says_not_evaluable(self) -> bool:
        words = ("ne", "notevaluable", "nonevaluable", "unevaluable", "inevaluable")
        return letters(self.trusted()) in words

    def rate(self) -> float | None:
        return numerals.rate(self.trusted(), self.exact)


def check_unit(unit: str, drug: Drug, written: str) -> None:
    if not unit or unit_key(unit) == unit_key(drug.unit):
        return
    if drug.unit:
        raise Invalid(
            f"{shown(written)} is not in {drug.unit}, the protocol's unit for {drug.name}.",
            f"Give each dose in {drug.unit}, with nothing else. Units are never converted.",
        )
    raise Invalid(
        f"{shown(written)} has a unit, but the protocol gives none for {drug.name}.",
        "Set the drug's unit in the protocol, or remove it here.",
    )
