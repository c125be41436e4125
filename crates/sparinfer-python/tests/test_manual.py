"""The Python in the manual, in the README and in the docstrings."""

import doctest
import re

import pytest
import sparinfer
import sparinfer.rdflib
from conftest import REPOSITORY


def blocks(page, language):
    return re.findall(
        rf"^```{language}\n(.*?)^```", (REPOSITORY / page).read_text(), re.MULTILINE | re.DOTALL
    )


def test_the_manual_prints_what_it_shows(monkeypatch):
    monkeypatch.chdir(REPOSITORY)
    page = doctest.DocTestParser().get_doctest(
        "\n".join(blocks("docs/python.md", "pycon")), {}, "python.md", None, 0
    )
    outcome = doctest.DocTestRunner(optionflags=doctest.ELLIPSIS | doctest.NORMALIZE_WHITESPACE).run(page)
    assert outcome.attempted > 10 and not outcome.failed


def test_the_readme_runs(monkeypatch, capsys):
    monkeypatch.chdir(REPOSITORY)
    [example] = blocks("README.md", "python")
    exec(example, {})  # noqa: S102
    assert "Ann Lee" in capsys.readouterr().out


@pytest.mark.parametrize("module", [sparinfer, sparinfer.rdflib])
def test_docstrings_are_there_and_run(module):
    outcome = doctest.testmod(module)
    assert outcome.attempted and not outcome.failed
    for public in (getattr(module, name) for name in module.__all__):
        members = [member for name, member in vars(public).items() if not name.startswith("_")]
        described = [public, *(each for each in members if callable(each) or hasattr(each, "__get__"))]
        assert [each for each in described if not each.__doc__] == []
