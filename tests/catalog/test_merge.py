import json
import re
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace
from functools import cache, reduce

import oracle
import pytest
from exact.test_audit import edit
from hypothesis import given, settings
from hypothesis import strategies as st

import rmra
from rmra._catalog import additions, store
from rmra._catalog.entry import faults
from rmra._catalog.merge import by_formula, merged
from rmra._core.bounds import priced_bound

ABOVE_47 = range(48, priced_bound(16, 2) + 1)


@pytest.fixture
def add(tmp_path):
    def to_mine(*results, sensors=16, **options):
        result = rmra.catalog(
            sensors, file=tmp_path / "mine.json", add=results, verify=True, **options
        )
        assert result.problems == ()
        return result.entries[0]

    return to_mine


@pytest.fixture
def checkpoint(tmp_path):
    def search(sensors=16, **options):
        file = tmp_path / f"run{len(list(tmp_path.iterdir()))}.db"
        rmra.search(sensors, checkpoint=file, **options)
        return file

    return search


@pytest.fixture
def edited(tmp_path):
    def write(result, **changes):
        (file := tmp_path / "edited.json").write_text(json.dumps(result.to_dict() | changes))
        return file

    return write


@cache
def true_findings():
    """Of 14 sensors, whose formula falls short: parts of a proof, with and without audits."""
    results = [rmra.search(14, aperture=a, all=every) for a in range(35, 42) for every in (0, 1)]
    results += [rmra.search(14), rmra.search(14, all=True), rmra.search(14, method="plain")]
    found = [additions.from_result(result.to_dict()) for result in results]
    for array in rmra.search(14, all=True).arrays:
        found.append(found[0]._replace(arrays=(oracle.mirror(array),), source="discover", runs=()))
    for engines in ({"bnb": 1.0, "plain": 0.1}, {"bnb": 0.5, "plain": 1.0}):
        found += [
            each._replace(runs=(each.runs[0].audited(14, 2, engines),))
            for each in found[: len(results)]
            if each.runs
        ]
    return found


@settings(max_examples=40)
@given(st.data())
def test_merging_is_monotone_and_ignores_order_and_repeats(data):
    findings = data.draw(st.lists(st.sampled_from(true_findings()), min_size=1, max_size=9))
    entry = by_formula(14, 2)
    for found in findings:
        old, entry = entry, merged(entry, found)
        assert faults(entry) == []
        assert entry.upper_bound <= old.upper_bound
        assert (entry.optimal, entry.aperture) >= (old.optimal, old.aperture)
        assert entry.aperture > old.aperture or entry.complete >= old.complete
        for array in old.arrays + found.arrays:
            assert array[-1] < entry.aperture or {array, oracle.mirror(array)} & {*entry.arrays}
        for run in old.runs + found.runs:
            assert any(kept.stands_for(run) for kept in entry.runs)
    again = data.draw(st.permutations(findings + findings[:2]))
    assert reduce(merged, again, by_formula(14, 2)) == entry


def test_single_apertures_add_up_to_a_proof(add):
    for aperture in ABOVE_47:  # The bound moves only with the last, which is the highest.
        entry = add(rmra.search(16, aperture=aperture))
    assert (entry.upper_bound, entry.optimal) == (47, False)
    entry = add(rmra.search(16, aperture=47))
    assert (entry.optimal, entry.complete, entry.confirmed) == (True, False, False)
    assert [each.aperture for each in entry.evidence.refuted] == [*reversed(ABOVE_47)]
    entry = add(rmra.search(16, aperture=47, all=True))
    assert (entry.complete, len(entry.arrays)) == (True, 2)
    assert add(rmra.discover(16, rounds=1)) == entry


def test_a_stopped_search_takes_no_credit_for_the_array_it_began_with(add, tmp_path):
    file = tmp_path / "stopped.db"
    stopped = rmra.search(27, time_limit=0.2, checkpoint=file)
    for entry in (add(stopped, sensors=27), add(file, sensors=27, sample=0)):
        assert (entry.source, entry.command) == ("quadratic", "rmra family quadratic 27")
        assert entry.upper_bound <= stopped.upper_bound  # The file may hold work done early.
    assert add(rmra.search(13), sensors=13).command == "rmra search 13"


def test_a_split_proof_is_confirmed_as_far_as_its_weakest_part(add, checkpoint):
    first, *rest = (checkpoint(aperture=aperture) for aperture in ABOVE_47)
    entry = add(rmra.search(16), *rest)
    assert (entry.optimal, entry.confirmed, entry.engines) == (True, False, {})
    assert not add(first, sample=0).confirmed
    entry = add(first, sample=0.3)
    assert (entry.confirmed, entry.engines["bnb"]) == (True, 1)
    assert 0.3 <= entry.engines["plain"] < 1
    entry = add(checkpoint(aperture=48, method="plain"), sample=0.01)
    assert entry.engines == {"bnb": 1, "plain": 1}
    assert not add(rmra.search(16, all=True)).confirmed  # The count is a new claim.
    entry = add(checkpoint(all=True))
    assert (entry.confirmed, entry.complete, len(entry.runs)) == (True, True, 1)


def test_the_command_says_how_fully(cli, tmp_path, checkpoint):
    file, run = tmp_path / "mine.json", checkpoint(18, fold=3, all=True)
    partly = cli("catalog", 18, "--file", file, "--add", run, "--sample", 0.1).out
    assert re.search(r"optimal on trust .* 1\d(\.\d+)?% +the rest, from bnb\n", partly)
    fully = cli("catalog", 18, "--file", file, "--add", run).out
    assert re.search(r"proven optimal .* all +none\n", fully)
    assert cli("catalog", "--file", file, "--json").json["fold"] == 3


def test_each_audit_draws_a_fresh_seed_and_records_it(checkpoint, tmp_path):
    file, seeds = checkpoint(18, all=True), set()
    for name in ("a.json", "b.json"):
        for _ in range(2):  # A second addition keeps the first record.
            rmra.catalog(file=tmp_path / name, add=[file], sample=0.1)
            (run,) = store.load(tmp_path / name)[18].runs
            seeds.add(run.seed)
        assert run.version == rmra.__version__
        assert f"seed {run.seed}" in str(rmra.catalog(18, file=tmp_path / name))
    assert len(seeds) == 2


def test_forged_files_are_not_called_a_proof(cli, checkpoint, tmp_path, monkeypatch):
    """Each says that its engine found nothing at 47, and the sample misses the lie."""
    files = [checkpoint(all=True, method=method) for method in ("bnb", "plain")]
    for file in files:
        edit(file, "UPDATE pages SET arrays = x''")
    missing = next(s for s in range(99) if all(_misses(file, s) for file in files))
    monkeypatch.setattr(additions.secrets, "randbelow", lambda _: missing)
    (shorter := tmp_path / "46.json").write_text(cli("search", 16, "--aperture", 46, "--json").out)
    command = ["catalog", 16, "--file", tmp_path / "mine.json", "--add", shorter]
    command += [word for file in files for word in ("--add", file)]
    shown = cli(*command, "--sample", 0.001).out
    assert re.search(r"16 +46 +optimal on trust .*% +the rest, from bnb and plain", shown)
    assert "proven" not in shown
    assert "only a claim" in " ".join(shown.split())
    assert "fails its audit" in cli(*command).err


def _misses(file, seed):
    return not rmra.audit(file, sample=0.001, seed=seed).disagreements


def test_work_of_the_unsound_kernel_confirms_nothing_alone(add, checkpoint):
    file = checkpoint(18, all=True)
    edit(file, "UPDATE pages SET kernel = 2 WHERE aperture = 61")
    with pytest.warns(UserWarning, match="could lose an array"):
        assert rmra.search(18, all=True, checkpoint=file).status == "optimal"
    assert "could lose an array" in " ".join(str(rmra.audit(file, sample=0.1)).split())
    entry = add(file, sensors=18, sample=0.1)
    assert (entry.optimal, entry.confirmed) == (True, False)
    entry = add(checkpoint(18, all=True), sensors=18, sample=0.01)
    assert entry.confirmed
    assert entry.evidence.kernel_version > 2


def test_a_full_audit_redeems_the_unsound_kernel(add, checkpoint):
    edit(file := checkpoint(all=True), "UPDATE pages SET kernel = 2")
    assert add(file).confirmed


def test_a_false_proof_is_unconfirmed_and_falls_to_an_array(add, edited):
    refuted = [{"aperture": aperture, "nodes": 9} for aperture in range(47, 61)]
    boasts = {"confirmed": True, "engines": {"bnb": 1, "plain": 1}, "status": "optimal"}
    lie = edited(rmra.search(16, aperture=46), refuted=refuted, **boasts)
    entry = add(lie, rmra.search(16, aperture=ABOVE_47[-1]))
    assert (entry.optimal, entry.confirmed) == (True, False)
    with pytest.warns(UserWarning, match="withdrawn"):
        entry = add(rmra.search(16, aperture=47))
    assert (entry.aperture, entry.optimal, entry.upper_bound) == (47, False, ABOVE_47[-2])
    with pytest.raises(rmra.RmraError, match="belied by 1 valid array of aperture 47"):
        add(lie)


def test_a_false_count_loses_no_array(add, edited):
    result = rmra.search(16, all=True)
    lie = edited(result, arrays=result.arrays[:1], count=1)
    assert add(lie).complete
    with pytest.warns(UserWarning, match="withdrawn"):
        assert add(result).arrays == result.arrays
    with pytest.raises(rmra.RmraError, match="belied"):
        add(lie)


def test_another_catalogue_brings_its_claims_but_not_its_audits(add):
    entry = add(store.SHIPPED)
    assert replace(entry, runs=()) == replace(store.load()[16], runs=())
    assert (entry.optimal, entry.confirmed) == (True, False)


@pytest.mark.parametrize("change", [{"engines": {"bnb": 1, "plain": 0.5}}, {"counted": {"47": 1}}])
def test_an_edited_audit_is_none(tmp_path, change):
    document = json.loads(store.SHIPPED.read_text())
    document["entries"][16 - 4]["runs"][0] |= change
    document["entries"][36 - 4] |= {"optimal": True, "confirmed": True}
    (file := tmp_path / "edited.json").write_text(json.dumps(document))
    with pytest.warns(UserWarning, match="changed after its audit"):
        entries = store.load(file)
    assert [entries[n].confirmed for n in (15, 16, 36)] == [True, False, False]


def test_what_is_refused_changes_nothing(add, checkpoint, edited, tmp_path):
    good, forged = checkpoint(all=True), checkpoint(all=True)
    edit(forged, "UPDATE pages SET arrays = x''")
    add(rmra.search(16, aperture=48))
    before = (tmp_path / "mine.json").read_bytes()
    for addition, cause in [
        (lambda: forged, "fails its audit"),
        (lambda: rmra.search(16, fix_left=5), "without constraints"),
        (lambda: checkpoint(fix_left=5), "without constraints"),
        (lambda: rmra.search(16, fold=3), "one fold"),
        (lambda: edited(rmra.audit(good)), "add the checkpoint itself"),
        (lambda: edited(rmra.search(16), arrays=[[*range(15), 48]]), "not valid"),
        (lambda: edited(rmra.search(16), refuted=7), "not a search result"),
        (lambda: tmp_path / "missing.db", "cannot read"),
    ]:
        with pytest.raises(rmra.RmraError, match=cause):
            add(good, addition())
    with pytest.raises(rmra.RmraError, match="audit of a checkpoint"):
        add(rmra.search(16), sample=1)
    with pytest.raises(rmra.RmraError, match="of fold 2, not 3"):
        add(rmra.search(16, fold=3))
    assert (tmp_path / "mine.json").read_bytes() == before


def test_additions_at_once_are_all_kept(add):
    results = [rmra.search(sensors) for sensors in range(6, 14)]
    with ThreadPoolExecutor(len(results)) as pool:
        list(pool.map(add, results))
    assert all(add(sensors=result.sensors).optimal for result in results)
