"""The dose grid, the included subset and the moves within it."""

from collections.abc import Iterable
from dataclasses import dataclass
from decimal import Decimal
from functools import cached_property
from typing import Literal, TypeAlias

from tablegen.words import listing

Combination: TypeAlias = int
"""A cell of the grid, numbered from 0 row by row. A row is a level of drug A."""

Moves = Literal["adjacent", "nearest"]


def dose_text(dose: float) -> str:
    """A dose in full, with no exponent and no trailing zeros."""
    return f"{Decimal(repr(dose)).normalize():f}"


@dataclass(frozen=True)
class Drug:
    name: str
    unit: str
    doses: tuple[float, ...]

    def amount(self, level: int) -> str:
        """``50 mg``"""
        return f"{dose_text(self.doses[level])} {self.unit}".rstrip()

    @property
    def heading(self) -> str:
        """``Drug A (mg)``"""
        return f"{self.name} ({self.unit})" if self.unit else self.name


@dataclass(frozen=True)
class Grid:
    drug_a: Drug
    drug_b: Drug
    included: tuple[Combination, ...]
    """In rising order."""
    moves: Moves = "adjacent"

    @property
    def shape(self) -> tuple[int, int]:
        return len(self.drug_a.doses), len(self.drug_b.doses)

    @property
    def size(self) -> int:
        return len(self.drug_a.doses) * len(self.drug_b.doses)

    @property
    def is_full(self) -> bool:
        return len(self.included) == self.size

    def at(self, level_a: int, level_b: int) -> Combination:
        """The combination at two levels, counted from 0."""
        return level_a * len(self.drug_b.doses) + level_b

    def levels(self, combination: Combination) -> tuple[int, int]:
        return divmod(combination, len(self.drug_b.doses))

    def doses(self, combination: Combination) -> tuple[float, float]:
        a, b = self.levels(combination)
        return self.drug_a.doses[a], self.drug_b.doses[b]

    @property
    def levels_used(self) -> tuple[list[int], list[int]]:
        """Of each drug, those that some included combination has."""
        of_a, of_b = zip(*map(self.levels, self.included), strict=True)
        return sorted(set(of_a)), sorted(set(of_b))

    @property
    def included_doses(self) -> dict[Combination, tuple[float, float]]:
        return {combination: self.doses(combination) for combination in self.included}

    def label(self, combination: Combination) -> str:
        """``50 mg + 200 mg``"""
        a, b = self.levels(combination)
        return f"{self.drug_a.amount(a)} + {self.drug_b.amount(b)}"

    def full_label(self, combination: Combination) -> str:
        """``Drug A 50 mg + Drug B 200 mg``"""
        a, b = self.levels(combination)
        first, second = self.drug_a, self.drug_b
        return f"{first.name} {first.amount(a)} + {second.name} {second.amount(b)}"

    def labels(self, combinations: Iterable[Combination], word: str = "and") -> str:
        """``15 mg + 160 mg, 25 mg + 120 mg or 50 mg + 80 mg``; empty if there are none."""
        return listing(map(self.label, combinations), word)

    def is_above(self, upper: Combination, lower: Combination) -> bool:
        (upper_a, upper_b), (lower_a, lower_b) = self.levels(upper), self.levels(lower)
        return upper != lower and upper_a >= lower_a and upper_b >= lower_b

    def distance(self, first: Combination, second: Combination) -> int:
        """Dose levels apart, over both drugs."""
        (a, b), (other_a, other_b) = self.levels(first), self.levels(second)
        return abs(a - other_a) + abs(b - other_b)

    def lowest_of(self, among: Iterable[Combination]) -> tuple[Combination, ...]:
        cells = tuple(among)
        return tuple(c for c in cells if not any(self.is_above(c, other) for other in cells))

    def highest_of(self, among: Iterable[Combination]) -> tuple[Combination, ...]:
        cells = tuple(among)
        return tuple(c for c in cells if not any(self.is_above(o, c) for o in reversed(cells)))

    def above(self, combination: Combination) -> tuple[Combination, ...]:
        """The included combinations above this one."""
        return tuple(c for c in self.included if self.is_above(c, combination))

    def below(self, combination: Combination) -> tuple[Combination, ...]:
        """The included combinations below this one."""
        return tuple(c for c in self.included if self.is_above(combination, c))

    @cached_property
    def lowest(self) -> tuple[Combination, ...]:
        return self.lowest_of(self.included)

    @cached_property
    def up(self) -> tuple[tuple[Combination, ...], ...]:
        """For each cell of the grid, the included combinations that an escalation can reach."""
        return tuple(self._allowed(c, self.lowest_of(self.above(c))) for c in range(self.size))

    @cached_property
    def down(self) -> tuple[tuple[Combination, ...], ...]:
        """For each cell of the grid, the included combinations that a de-escalation can reach."""
        return tuple(self._allowed(c, self.highest_of(self.below(c))) for c in range(self.size))

    def _allowed(
        self, origin: Combination, nearest: tuple[Combination, ...]
    ) -> tuple[Combination, ...]:
        return tuple(c for c in nearest if self.moves == "nearest" or self.distance(origin, c) == 1)

    def ways_down(self, combination: Combination) -> tuple[Combination, ...]:
        """Where a trial on the rules can go from here, by de-escalation or elimination."""
        others = tuple(lowest for lowest in self.lowest if lowest != combination)
        return self.down[combination] or self.highest_of(self.below(combination)) or others

    @property
    def dead_ends(self) -> tuple[Combination, ...]:
        """Those with no move down, which an elimination can leave for somewhere else."""
        return tuple(c for c in self.included if not self.down[c] and self.ways_down(c))

    @property
    def has_choices(self) -> bool:
        """Whether any move has more than one candidate. If none has, the variants are alike."""
        return any(map(self.has_choice_at, self.included))

    def has_choice_at(self, combination: Combination) -> bool:
        return len(self.up[combination]) > 1 or len(self.ways_down(combination)) > 1

    def connected(self, start: Combination) -> set[Combination]:
        """The combinations that some sequence of moves reaches from ``start``."""
        found, waiting = {start}, [start]
        while waiting:
            origin = waiting.pop()
            new = {*self.up[origin], *self.down[origin]} - found
            found |= new
            waiting += new
        return found
