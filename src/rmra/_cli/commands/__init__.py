"""One thin module per command. Each imports the library late, so that start-up is fast.

A module has a function `command`, or `SUBCOMMANDS` by name with a line of `HELP`. Its task and
its example are in `_cli/help.py`.
"""
