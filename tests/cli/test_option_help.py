import re

import pytest

from rmra._cli.option_help import _MAIN, RENAMED


@pytest.mark.parametrize("command", _MAIN)
def test_help_leads_with_a_few_options_and_has_no_released_name(cli, command):
    text = cli(*command.split(), "--help").out
    main = text.partition("Main options:\n")[2].partition("\n\n")[0]
    assert re.findall(r"(?m)^  (?:-\w, )?(--[\w-]+)", main) == _MAIN[command].split()
    assert {*re.findall(r"--[\w-]+", text)}.isdisjoint(RENAMED)
    assert len(re.findall(r"(?m)^  -", text.partition("Other:\n")[2])) <= 3


@pytest.mark.parametrize(
    ("line", "released"),
    [
        ("check 0 1 2 3 5 6 --band 1", "--band"),
        ("mine 11:12 --top 1 --rank coupling", "--rank"),
        ("search 7 --method enumerate --catalogue", "--catalogue"),
    ],
)
def test_both_names_of_a_flag_work(cli, line, released):
    def answer(words):
        return cli(*words.split(), "--json").json | {"seconds": 0}

    assert answer(line) == answer(line.replace(released, RENAMED[released]))
    assert answer(line) != answer(line.partition(released)[0])


def test_a_message_has_the_new_name(cli):
    assert "--coupling-reach" in cli("check", "0 1 2", "--band", -1).err
