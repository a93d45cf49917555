import json

import pytest
from support import AWKWARD, CASE_STUDY, SMALL, run, write


def _built(protocol, folder, *options):
    result = run("build", protocol, "--out", folder, *options)
    assert result.status == 0, result.err
    return folder


@pytest.fixture(scope="session")
def case_study(tmp_path_factory):
    """The case study's whole package."""
    return _built(CASE_STUDY, tmp_path_factory.mktemp("case-study"))


@pytest.fixture(scope="session")
def awkward_protocol(tmp_path_factory):
    """A small CB design with awkward text wherever there can be text."""
    everything = json.dumps(" ".join(AWKWARD), ensure_ascii=False)
    scenarios = "".join(
        f"[[scenarios]]\nname = '{name}'\nrates = [[0.1, 0.3], [0.2, {0.4 + k / 20:.2f}]]\n"
        for k, name in enumerate(AWKWARD)
    )
    text = (
        f"[study]\nid = {everything}\ntitle = {everything}\nsponsor = '=1+1'\nversion = '*x*'\n"
        "[drug_a]\nname = '=1+1'\nunit = 'µg/kg'\ndoses = [10, 20]\n"
        "[drug_b]\nname = '薬剤 R&D p<0.3 {{ 7*7 }} #emph[x]'\nunit = '$x$'\ndoses = [1, 3]\n"
        f"[design]\nvariant = 'CB'\ntarget = 0.3\nmax_patients = 15\n{scenarios}"
    )
    return write(tmp_path_factory.mktemp("awkward") / "protocol.toml", text)


@pytest.fixture(scope="session")
def awkward(awkward_protocol):
    return _built(awkward_protocol, awkward_protocol.parent / "out")


@pytest.fixture
def small(tmp_path):
    return write(tmp_path / "small.toml", SMALL)
