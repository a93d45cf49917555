"""The one error that users' input can cause."""

from collections.abc import Iterable
from dataclasses import dataclass
from numbers import Integral


@dataclass(frozen=True)
class Problem:
    """One thing wrong with the input."""

    place: str
    """File and key, line or row: ``trial.csv, row 7``."""
    message: str
    """The value found and what is allowed."""
    remedy: str

    def __str__(self) -> str:
        return f"{self.place}: {self.message} {self.remedy}"


class InputError(ValueError):
    """Bad input, with every problem found in ``problems``. No file was written or changed."""

    def __init__(self, problems: Iterable[Problem]) -> None:
        self.problems = tuple(problems)
        super().__init__(self.problems)

    def __str__(self) -> str:
        return "\n".join(map(str, self.problems))


def refusal(place: object, message: str, remedy: str) -> InputError:
    """An error with a single problem."""
    return InputError([Problem(str(place), message, remedy)])


def out_of_range(option: str, value: object, lowest: int, highest: int) -> list[Problem]:
    """The problem, if any, with an option that takes a whole number."""
    if isinstance(value, Integral) and lowest <= int(value) <= highest:
        return []
    remedy = f"Give a whole number from {lowest} to {highest:,}."
    return [Problem(option, f"{value!r} is not allowed.", remedy)]
