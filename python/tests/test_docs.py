"""The examples in the docstrings and in the manual run."""

import doctest
import inspect
import re
from pathlib import Path

import pytest

import steady_harness as sh

ROOT = Path(__file__).resolve().parents[2]
# These two are for a script that a study starts.
FOR_SCRIPTS = ("constants", "serve")
FUNCTIONS = [
    name for name in sh.__all__ if inspect.isfunction(getattr(sh, name)) and name not in FOR_SCRIPTS
]


@pytest.mark.parametrize("name", [*FUNCTIONS, "Monitor"])
def test_a_docstring_has_an_example_that_holds(name):
    text = getattr(sh, name).__doc__
    test = doctest.DocTestParser().get_doctest(text, {"sh": sh}, name, None, 0)
    outcome = doctest.DocTestRunner().run(test)
    assert outcome.attempted > 0 and outcome.failed == 0


@pytest.mark.parametrize("name", FUNCTIONS)
def test_a_docstring_explains_every_argument(name):
    function = getattr(sh, name)
    parameters = inspect.signature(function).parameters
    assert "options" not in parameters
    assert [own for own in parameters if f"{own}: " not in function.__doc__] == []


def test_the_defaults_in_a_signature_are_real():
    waits = sh.simulate("iid", samples=1000)
    call = inspect.signature(sh.mean).bind(waits)
    call.apply_defaults()
    assert len(call.kwargs) > 30 and sh.mean(*call.args, **call.kwargs) == sh.mean(waits)


@pytest.mark.parametrize("page", ["README.md", "docs/guides/mcmc.md", "docs/reference/python.md"])
def test_the_python_in_the_manual_runs(page):
    blocks = re.findall(r"```python\n(.*?)```", (ROOT / page).read_text("utf-8"), re.DOTALL)
    assert blocks
    exec("\n".join(blocks), {"__name__": "__main__"})
