"""The commands and their options."""

import argparse
import tomllib
from pathlib import Path
from typing import Any

from tablegen.version import __version__

Parser = argparse.ArgumentParser


def parser() -> Parser:
    top = Parser(
        prog="tablegen",
        description="Decision tables, operating characteristics and documents for BOIN designs "
        "on selected combinations of two drugs.",
        allow_abbrev=False,
    )
    top.add_argument("--version", action="version", version=f"tablegen {__version__}")
    commands = top.add_subparsers(dest="command", required=True, metavar="COMMAND")

    def command(name: str, job: str, target: str | None = "protocol") -> Parser:
        sub = commands.add_parser(name, help=job, description=job, allow_abbrev=False)
        if target:
            sub.add_argument(target, type=Path, metavar=target.upper())
        sub.add_argument("--json", action="store_true", help="print one JSON document")
        return sub

    command("init", "Write a commented protocol that builds as it is.", "file")
    command("check", "Validate a protocol; show its subset, moves and warnings.")
    command("table", "Show the decision table.")
    _method(command("oc", "Work out the operating characteristics."))
    _build(command("build", "Write every document, with results, inputs and a manifest."))
    _stan(_trial(command("next", "Decide on the next cohort of a real trial.")))
    _trial(command("select", "Select the MTC of a real trial."))
    _compare(command("compare", "Set designs side by side; by default, the three variants.", None))
    verify = command("verify", "Check a built package against its manifest.", "folder")
    verify.add_argument("--rebuild", action="store_true", help="also recompute the results")
    _stan(_out(command("qualify", "Check this installation against reference figures.", None)))
    command("templates", "Copy the documents' templates into a folder, for editing.", "folder")
    return top


def _out(sub: Parser) -> Parser:
    sub.add_argument("--out", type=Path, required=True, metavar="DIR", help="the folder to write")
    return sub


def _stan(sub: Parser) -> None:
    sub.add_argument(
        "--stan",
        metavar="RUNNER",
        help="for CB: stanli, cmdstan, or an executable compiled from blrm.stan "
        "(default: CmdStan if it is installed, else stanli)",
    )


def _method(sub: Parser) -> None:
    sub.add_argument(
        "--method",
        choices=("auto", "exact", "simulate"),
        default="auto",
        help="auto, the default, is exact if the design is small enough",
    )
    sub.add_argument("--trials", type=int, metavar="N", help="to simulate a scenario (100000)")
    sub.add_argument("--seed", type=int, metavar="S", help="to simulate with (the protocol's)")
    sub.add_argument("--jobs", type=int, metavar="J", help="threads (all cores)")


def _build(sub: Parser) -> None:
    _method(_out(sub))
    sub.add_argument("--no-comparisons", action="store_true", help="a quick build without them")
    sub.add_argument("--paper", type=str.lower, choices=("letter", "a4"))
    sub.add_argument("--draft", action="store_true", help="mark every page DRAFT")
    sub.add_argument("--templates", type=Path, metavar="DIR", help="overriding templates")
    sub.add_argument("--reference-docx", type=Path, metavar="FILE", help="house styles for Word")
    _stan(sub)


def _report(sub: Parser, what: str) -> None:
    sub.add_argument("--report", type=Path, metavar="FILE", help=f"write {what} (.docx or .pdf)")


def _trial(sub: Parser) -> Parser:
    sub.add_argument("data", type=Path, nargs="?", metavar="DATA", help="CSV, TSV or xlsx")
    sub.add_argument("--outcomes", metavar="TEXT", help='in place of a file: "1.1NNN 1.2NTN"')
    _report(sub, "a memo")
    return sub


def _compare(sub: Parser) -> None:
    sub.add_argument("protocols", type=Path, nargs="+", metavar="PROTOCOL")
    sub.add_argument(
        "--sweep",
        type=_sweep,
        action="append",
        default=[],
        metavar="KEY=V1,V2",
        help="try each value of a design key, such as max_patients=30,45; can be repeated",
    )
    sub.add_argument("--full-grid", action="store_true", help="also each design on the full grid")
    _report(sub, "tables and charts")
    sub.add_argument("--plot", type=Path, metavar="FILE", help="write the trade-off plot (.png)")
    _method(sub)


def _sweep(text: str) -> tuple[str, list[Any]]:
    """The values are TOML, but words need no quotes."""
    key, _, values = (part.strip() for part in text.partition("="))
    if not key or not values:
        raise argparse.ArgumentTypeError(f"{text!r} is not KEY=V1,V2, as in max_patients=30,45")
    try:
        return key, tomllib.loads(f"values = [{values}]")["values"]
    except tomllib.TOMLDecodeError:
        return key, [value.strip() for value in values.split(",")]
