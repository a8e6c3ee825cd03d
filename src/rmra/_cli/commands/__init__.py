"""One thin module per command. Each imports the library late, so that start-up is fast.

A module has a function `command`, or `SUBCOMMANDS` by name with a line of `HELP`.
"""

NAMES = (
    "design",
    "check",
    "search",
    "audit",
    "discover",
    "family",
    "mine",
    "compare",
    "catalog",
    "reproduce",
    "beam",
    "plot",
    "report",
    "export",
    "mimo",
    "doa",
    "study",
)
