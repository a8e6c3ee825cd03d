"""Adjust the words of a command line for what the option parser would get wrong."""

import re

_NUMBERS = re.compile(r"\s*[-−+]?\.?\d[-−+\d.,:eE]*(?:[kcmuµ]?m|in|ft|mil)?,?")
_TAKES_A_LIST = {"--fail", "--simulate", "--snr", "--require", "--forbid", "--recorded-at"}
_TAKES_A_LIST |= {"--tx", "--rx", "--fail-tx", "--fail-rx"}


def normalised(words: list[str]) -> list[str]:
    """Keep `-3` from being taken for an option, and `5` in `--fail 1 5` from joining the array."""
    # If the array is still to come, loose numbers after an option belong to it.
    has_subject = "--file" in words or (len(words) > 1 and not re.match(r"--?[a-z]", words[1]))
    result: list[str] = []
    for word in words:
        is_later_item = len(result) > 1 and result[-2] in _TAKES_A_LIST and _NUMBERS.fullmatch(word)
        if has_subject and is_later_item:
            result[-1] += f" {word}"
        else:
            result.append(f" {word}" if re.match(r"-\.?\d", word) else word)
    return result
