import pytest

from rmra._base.notices import tell, warn
from rmra._base.spelling import as_flags


def test_python_callers_get_a_log_record_and_a_warning_at_their_own_line(caplog):
    tell("took x")
    with pytest.warns(UserWarning, match="odd") as caught:
        warn("odd")
    assert (caplog.messages, caught[0].filename) == (["took x"], __file__)


def test_the_command_prints_to_standard_error(capsys):
    with as_flags():
        tell("took x")
        warn("odd")
    assert capsys.readouterr() == ("", "Note: took x\nWarning: odd\n")
