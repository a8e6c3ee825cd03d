"""The commands by task, and the examples that end their help. The tests run each example."""

from typing import Any

from typer.core import TyperGroup

TASKS = {
    "Get an array": ("design", "family", "catalog", "mimo"),
    "Judge an array": ("check", "beam", "compare"),
    "Find directions": ("doa", "study"),
    "Draw and export": ("plot", "report", "export"),
    "Search and prove": ("search", "audit", "discover", "mine", "reproduce"),
}
NAMES = tuple(name for names in TASKS.values() for name in names)

_EXAMPLES = {
    "": ["rmra design 13 | rmra check"],
    "design": ["rmra design 16", "rmra design --length 60mm --frequency 77GHz"],
    "family": ["rmra family quadratic 100", "rmra family 2fra --validate 14:18"],
    "catalog": ["rmra catalog 16 --verify"],
    "mimo": ["rmra mimo design 3 4 | rmra mimo check --fail-rx 0"],
    "mimo check": ["rmra mimo check --tx 0 4 8 --rx 0 1 2 3"],
    "mimo design": [
        "rmra mimo design 3 4 --frequency 77GHz --max-aperture 60mm -o radar.csv",
        "rmra mimo design 3 4 --frequency 77GHz --board 30x12mm --rounds 5 -o board.dxf",
    ],
    "check": ["rmra check 0 1 2 3 5 6", "rmra design 16 | rmra check --failure-rate 2%"],
    "beam": ["rmra beam 0 1 2 3 5 6 --steer 30"],
    "compare": ['rmra compare "0 1 7 8 16 17 25:31" --name mine -o table.tex'],
    "doa": ["rmra doa 0 1 2 3 5 6 --simulate -20,10,35 --fail 2"],
    "study": [
        "rmra study 8 --family catalog,mra --simulate -20,10,35 --snr -10:10:10 -o figure.pdf"
    ],
    "plot": ["rmra plot 0 1 2 3 5 6 --kind weights --fail 2 -o weights.png"],
    "report": ["rmra design 13 | rmra report -o record.html"],
    "export": ["rmra export 0 1 2 3 5 6 --frequency 4kHz --medium air -o microphones.csv"],
    "search": ["rmra search 14 --all", "rmra search 16 --max-weight 1=4"],
    "audit": ["rmra search 14 --all --checkpoint proof.db", "rmra audit proof.db --sample 1"],
    "discover": ["rmra discover 26 --time-limit 1"],
    "mine": ["rmra mine 11:12"],
    "reproduce": ["rmra reproduce"],
}


def example(command: str) -> str:
    """The end of a command's help. The backspace keeps the lines from being wrapped."""
    return "\n  ".join(["\b\nExample:", *_EXAMPLES[command]])


class ByTask(TyperGroup):
    """Lists the commands under their tasks."""

    def format_commands(self, ctx: Any, formatter: Any) -> None:
        width = max(map(len, NAMES))
        for task, names in TASKS.items():
            with formatter.section(task):
                formatter.write_dl([(n.ljust(width), self.commands[n].help) for n in names])
