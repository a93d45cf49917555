"""Scenarios from a CSV or Excel file."""

from tablegen.design.grid import Grid
from tablegen.errors import refusal
from tablegen.protocol.findings import Findings
from tablegen.protocol.values import InputFile, Scenario


def read_scenario_file(file: InputFile, grid: Grid, findings: Findings) -> tuple[Scenario, ...]:
    raise refusal(file.name, "Scenario files are not read yet.", "Use [[scenarios]].")
