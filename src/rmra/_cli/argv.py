"""Adjust the words of a command line for what the option parser would get wrong."""

import re

from rmra._base.notices import tell

_NUMBERS = re.compile(r"\s*[-−+]?\.?\d[-−+\d.,:eE]*(?:[kcmuµ]?m|in|ft|mil)?,?")
_PAIR = re.compile(r"\(\s*[-−+]?[\d.]+\s*,\s*[-−+]?[\d.]+\s*\),?")
_UNIT = re.compile(r"[kcmuµ]?m|in|ft|mil|[kmgt]?hz|%", re.IGNORECASE)
_OPTION = re.compile(r"--?[a-z]")
_TAKES_A_LIST = {"--fail", "--simulate", "--snr", "--require", "--forbid", "--recorded-at"}
_TAKES_A_LIST |= {"--tx", "--rx", "--fail-tx", "--fail-rx", "--sites"}
_TAKES_NOTHING = {"--ies", "--json", "--coupling", "--all", "--estimate"}


def normalised(words: list[str]) -> list[str]:
    """Keep `-3` from being taken for an option, and the ends of `60 mm` and `1 5` with theirs."""
    if words[:1] == ["help"]:
        return [*words[1:], "--help"]
    groups: list[list[str]] = []  # An argument alone, or an option with the words of its value.
    for word in words:
        if groups and _continues(groups[-1], word):
            groups[-1].append(word)
        else:
            groups.append([word])
    has_subject = any(re.match(r"--(file|tx|rx)\b", word) for word in words) or any(
        not _OPTION.match(group[0]) for group in groups[1:]
    )
    result = []
    for first, *value in groups:
        if first in _TAKES_A_LIST and len(value) > 1 and not has_subject:
            # The array may be on standard input, but a look there could wait for ever.
            tell(
                f"took only {value[0]} for {first}, and not the numbers after it; "
                f"to give {first} several, join them with commas"
            )
            result += [first, *value]
        else:
            result += [first, " ".join(value)] if value else [first]
    return [f" {word}" if re.match(r"-\.?\d", word) else word for word in result]


def _continues(group: list[str], word: str) -> bool:
    option, *value = group
    if not _OPTION.match(option) or option in _TAKES_NOTHING or "=" in option:
        return False
    if not value:
        return not _OPTION.match(word)
    if option in _TAKES_A_LIST and (
        _NUMBERS.fullmatch(word) or _PAIR.fullmatch(word) or "none" in word.lower().split(",")
    ):
        return True
    return bool(_UNIT.fullmatch(word) and _NUMBERS.fullmatch(value[-1]))
