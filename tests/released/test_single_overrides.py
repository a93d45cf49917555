"""A sponsor keeps only the templates that it changed, so each must work among later ones."""

import functools
import shutil
from dataclasses import replace
from pathlib import Path

import pytest

from tablegen.design.stan_check import Checker
from tablegen.document.model import Heading, Paragraph
from tablegen.evaluate.analysis import analyse
from tablegen.evaluate.characteristics import Method
from tablegen.evaluate.work import Work
from tablegen.protocol.load import load_protocol
from tablegen.report import composing
from tablegen.report.documents import package_documents

HERE = Path(__file__).parent
ELSEWHERE = ("comparison", "memo-data", "mtc-memo", "next-memo")
IN_A_PACKAGE = sorted({p.name.split(".")[0] for p in HERE.glob("templates/*.j2")} - {*ELSEWHERE})


@functools.cache
def analysis():
    return analyse(load_protocol(HERE / "protocols" / "every-key.toml"), Method(), True, Work())


@pytest.fixture(scope="module")
def made_once():
    """Each exhibit is made for the first test that places it, since figures are slow to draw."""
    made, compose = {}, composing.compose

    def exhibit(name, make):
        if name not in made:
            made[name] = make()
        return made[name]

    def quick(template, values, exhibits, *more, **options):
        kept = {name: functools.partial(exhibit, name, make) for name, make in exhibits.items()}
        return compose(template, values, kept, *more, **options)

    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(composing, "compose", quick)
        yield


def documents_with(folder):
    protocol = analysis().protocol
    protocol = replace(protocol, house_style=replace(protocol.house_style, templates=folder))
    return package_documents(replace(analysis(), protocol=protocol), Checker("none"))


@pytest.mark.parametrize("name", IN_A_PACKAGE)
def test_one_released_template_among_the_current_ones(name, tmp_path, made_once):
    path = Path(shutil.copy(HERE / "templates" / f"{name}.md.j2", tmp_path))
    has_only_macros = name in ("rules", "compared")
    if not has_only_macros:
        path.write_text(path.read_text(encoding="utf-8") + "\n\nSPONSOR\n", encoding="utf-8")
    documents = documents_with(tmp_path)
    made = documents.workbook, documents.site_tables, documents.appendix, documents.report
    paragraphs = [b for document in made for b in document.blocks if isinstance(b, Paragraph)]
    assert has_only_macros or any("SPONSOR" in str(paragraph) for paragraph in paragraphs)


@pytest.mark.parametrize(("name", "times"), [("conduct", 0), ("appendix", 1), ("algorithm", 1)])
def test_the_special_cases_go_with_the_shipped_rules_of_conduct(name, times, tmp_path, made_once):
    """A sponsor's own rules of conduct must not gain a section that may contradict them."""
    shutil.copy(HERE / "templates" / f"{name}.md.j2", tmp_path)
    headings = [b.label for b in documents_with(tmp_path).appendix.blocks if isinstance(b, Heading)]
    assert headings.count("special-cases") == times
