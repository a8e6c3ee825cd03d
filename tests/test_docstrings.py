"""Each public function lists its arguments with their defaults, and has an example that runs."""

import doctest
import inspect
import re
import typing

import pytest

import rmra

FUNCTIONS = [name for name in rmra.__all__ if inspect.isfunction(getattr(rmra, name))]


def described(function):
    """The text of each argument in the `Args:` section, in order."""
    section = re.search(r"^Args:\n((?: .*\n)+)", inspect.getdoc(function), re.MULTILINE)[1]
    entries = re.findall(r"^ {4}(\w+): (.*(?:\n {8}.*)*)", section, re.MULTILINE)
    return {name: " ".join(text.split()) for name, text in entries}


def defaults(function):
    """Each argument's default. The keys that `**options` takes are arguments too."""
    found = {}
    for name, parameter in inspect.signature(function).parameters.items():
        if parameter.kind is parameter.VAR_KEYWORD:
            (options,) = typing.get_args(parameter.annotation)
            found |= dict.fromkeys(options.__annotations__)
        else:
            found[name] = parameter.default
    return found


@pytest.mark.parametrize("name", FUNCTIONS)
def test_every_argument_is_listed_with_its_default(name):
    function = getattr(rmra, name)
    texts = described(function)
    assert list(texts) == list(defaults(function))
    for argument, default in defaults(function).items():
        if default is not inspect.Parameter.empty:
            _, found, stated = texts[argument].partition("Default: ")
            assert found, f"{argument} states no default"
            if isinstance(default, int | float | str):
                assert str(default).removesuffix(".0") in stated.replace(",", ""), argument


@pytest.mark.parametrize("name", FUNCTIONS)
def test_the_example_runs(name, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    example = doctest.DocTestParser().get_doctest(getattr(rmra, name).__doc__, {}, name, None, 0)
    assert any(f"rmra.{name}(" in step.source for step in example.examples)
    assert any(step.want for step in example.examples), "the example shows no result"
    example.globs["rmra"] = rmra
    runner = doctest.DocTestRunner(optionflags=doctest.ELLIPSIS | doctest.NORMALIZE_WHITESPACE)
    assert runner.run(example).failed == 0
