"""A command's options in its help: the few that most people need, and the rest under headings."""

from typing import Any

from typer.core import TyperCommand

# Released flags, with the clearer names that the help gives. Both work.
RENAMED = {
    "--band": "--coupling-reach",
    "--frequencies": "--sound-band",
    "--catalogue": "--every-stage",
    "--rank": "--prefer",
}

_MAIN = {
    "design": "--length --aperture --frequency --pitch --forbid --output",
    "family": "--validate",
    "catalog": "--fold --verify",
    "mimo check": "--tx --rx --file --fail-tx --fail-rx",
    "mimo design": "--board --coarray --max-aperture --frequency --output",
    "check": "--file --pitch --fail --fold",
    "beam": "--file --steer --fail --output",
    "compare": "--family --file --name --output",
    "doa": "--file --data --sources --fail --pitch --output",
    "study": "--simulate --family --snr --trials --output",
    "plot": "--file --output --kind --fail",
    "report": "--file --output --title --fail --data",
    "export": "--file --output --frequency --pitch",
    "search": "--aperture --fold --all --time-limit",
    "audit": "--sample --seed",
    "discover": "--time-limit --fold",
    "mine": "--file --prefer --fold",
}
# An option that is in none of these goes under "Other".
_HEADINGS = {
    "Where sensors may go": "--sites --require --forbid --fix-left --fix-right --max-weight "
    "--min-gap-tx --min-gap-rx --min-gap-tx-rx",
    "A radar's board": "--antenna-size --resolution --fov",
    "Reading the array": "--file --name --ies --column --row --variable --input-pitch",
    "Grid and wavelength": "--pitch --spacing --frequency --medium --horizontal",
    "Reading the data": "--covariance --sources --data-variable --recorded-at",
    "Sound": "--sound-band --sample-rate --window",
    "MIMO radar": "--tx --rx --fail-tx --fail-rx",
    "Failures": "--fold --groups --group-size --section --k-fragility --failure-rate",
    "Simulation": "--simulate --snr --snapshots",
    "Method": "--method --estimator --no-fixation --every-stage --start --start-file --slack",
    "Mutual coupling": "--coupling --c1 --c1-phase --phase-step --coupling-reach",
    "Time and cores": "--time-limit --rounds --threads --checkpoint --scheduler --estimate",
    "Output": "--output --limit --top --format --unit --axis --write-model --json",
}
_OWN_HEADINGS = {"catalog": {"A catalogue of your own": "--file --add --sample --threads"}}


class GroupedOptions(TyperCommand):
    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        for option in self.params:
            option.opts = [RENAMED[flag] for flag in option.opts if flag in RENAMED] + option.opts

    def format_options(self, ctx: Any, formatter: Any) -> None:
        records = {}
        for option in self.get_params(ctx):
            if record := option.get_help_record(ctx):
                names, text = record
                for released in RENAMED.keys() & set(option.opts):
                    names = names.replace(f", {released}", "")
                flag = next((each for each in option.opts if each.startswith("--")), names)
                records[flag.replace(" ", "")] = names, text
        command = ctx.command_path.partition(" ")[2]
        headings = {
            "Arguments": " ".join(name for name in records if not name.startswith("-")),
            "Main options": _MAIN.get(command, ""),
            **_OWN_HEADINGS.get(command, {}),
            **_HEADINGS,
            "Other": " ".join(records),
        }
        width = max(len(names) for names, _ in records.values())
        for heading, flags in headings.items():
            if rows := [records.pop(flag) for flag in flags.split() if flag in records]:
                with formatter.section(heading):
                    formatter.write_dl([(names.ljust(width), text) for names, text in rows])
