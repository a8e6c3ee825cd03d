import json
import math
import random
from itertools import combinations, product

import board_oracle
import pytest

import rmra
from rmra._mimo.board import require_valid
from rmra._model.board import Board

CASCADE = range(0, 33, 4), [0, 1, 2, 3, 11, 12, 13, 14, *range(46, 54)]
RAISED = [(0, 0), (2, 1), (4, 0)], [0, 1, 2, 3]
PLANE = {"board": "12x6", "antenna_size": "1x2", "resolution": "9x20", "fov": "60x15", "rounds": 1}


@pytest.mark.parametrize(
    ("sides", "resolution", "levels"),
    [(([0, 4, 8], [0, 1, 2, 3]), 9.6, (-13.06, -3.35)), (CASCADE, 1.5, (-10.71, -8.88))],
)
def test_sidelobes_of_known_layouts(sides, resolution, levels):
    found = rmra.mimo_check(*sides, resolution=resolution, fov=60)
    assert (found.peak_sidelobe, found.worst_failure_sidelobe) == pytest.approx(levels, abs=0.006)


@pytest.mark.parametrize("seed", range(8))
def test_sidelobes_agree_with_brute_force(seed):
    rng, axes = random.Random(seed), 1 + seed % 2
    sites = list(product(range(9), range(5))) if axes == 2 else range(30)
    tx, rx = rng.sample(sites, 3), rng.sample(sites, 4)
    resolution, fov = ([rng.uniform(*ends) for _ in range(axes)] for ends in ((3, 15), (12, 70)))
    groups = list("abcabca") if seed > 3 else None
    found = rmra.mimo_check(tx, rx, resolution=tuple(resolution), fov=tuple(fov), groups=groups)
    healthy = board_oracle.sidelobe(tx, rx, resolution, fov)
    failed = board_oracle.after_failures(tx, rx, resolution, fov, groups)
    assert found.peak_sidelobe == pytest.approx(healthy, abs=0.02)
    assert sorted(f.sidelobe for f in found.failures) == pytest.approx(sorted(failed), abs=0.02)
    assert found.worst_failure_sidelobe == pytest.approx(max(healthy, *failed), abs=0.02)


def test_angles_that_are_not_stated_are_assumed_and_said():
    found = rmra.mimo_check([0, 4, 8], [0, 1, 2, 3])
    assert found.resolution == pytest.approx((math.degrees(math.asin(1 / 6)),), abs=0.01)
    assert (found.fov, str(found).count("assumed")) == ((90,), 2)
    failed = rmra.mimo_check([0, 4, 8], [0, 1, 2, 3], fail_tx=0)
    assert failed.peak_sidelobe == found.failures[0].sidelobe


def test_a_coarse_grid_shows_its_grating_lobes():
    with pytest.warns(UserWarning, match="is kept"):
        found = rmra.mimo_check(rmra.Radar([0, 4], range(4), pitch="3.9mm"), frequency="77GHz")
    assert found.peak_sidelobe == pytest.approx(0, abs=0.01)


def test_a_huge_radar_is_measured_only_if_asked():
    sides = range(0, 900_000, 20_000), range(40)
    assert rmra.mimo_check(*sides).peak_sidelobe is None
    with pytest.raises(rmra.RmraError, match="too large"):
        rmra.mimo_check(*sides, fov=60)


def test_the_guarantees_follow_the_groups():
    tx, rx, labels = [0, 8, 16, 4], [0, 1, 2, 3, 20], "a a b c a b b c c"
    found = rmra.mimo_check(tx, rx, groups=labels)
    left = [
        rmra.mimo_check([16, 4], [1, 2, 3, 20]),
        rmra.mimo_check([0, 8, 4], [0, 3, 20]),
        rmra.mimo_check([0, 8, 16], [0, 1, 2]),
    ]
    for name in ("elements", "lags", "distinct_elements", "distinct_lags"):
        figures = [getattr(each, name) for each in left]
        assert [getattr(each, name) for each in found.failures] == figures
        assert getattr(found, f"guaranteed_{name}") == min(figures)
    assert found.failures[1].antennas == ("TX3", "RX2", "RX3")
    assert "the loss of group b: TX3 RX2 RX3" in str(found)


def test_a_chip_that_holds_a_whole_side_guarantees_nothing():
    found = rmra.mimo_check([0, 4], [0, 1, 2], groups="a a a b b")
    assert (found.guaranteed_elements, found.worst_failure_sidelobe) == (0, None)


def test_the_raised_transmitter_is_named_beforehand():
    found = rmra.mimo_check(*RAISED)
    assert [each.position for each in found.failures if each.loses_elevation] == [(2, 1)]
    assert "Elevation is lost if transmitter (2,1) fails" in str(found)
    assert rmra.mimo_check(*RAISED, fail_tx=(2, 1)).elevation_lost
    assert not rmra.mimo_check(*RAISED, fail_rx=(1, 0)).elevation_lost
    assert "levation" not in str(rmra.mimo_check(*CASCADE))


def test_one_list_for_both_sides_points_to_the_sum_coarray(cli):
    assert "check --coarray sum" in cli("mimo", "check", "--tx", "0 1 3", "--rx", "3 1 0").err
    assert not cli("mimo", "check", "--tx", "0 1 4", "--rx", "0 1 3").err


@pytest.mark.parametrize("fold", [1, 2])
def test_a_small_board_gets_the_best_layout_there_is(fold):
    def cost(tx, rx):
        levels = [board_oracle.sidelobe(tx, rx, [15], [60], 200)]
        if fold == 2:
            levels += board_oracle.after_failures(tx, rx, [15], [60], samples=200)
        return max(levels)

    sides = [(0, *rest) for rest in combinations(range(1, 8), 2)]
    best = min(cost(tx, rx) for tx, rx in combinations(sides, 2))
    found = rmra.mimo_design(3, 3, board=7, resolution=15, fov=60, fold=fold, rounds=1)
    assert cost(found.tx, found.rx) == pytest.approx(best, abs=0.02)
    assert (found.status, found.upper_bound) == ("feasible", None)


@pytest.mark.parametrize("groups", [None, list("ababbaab")])
def test_a_design_in_lengths_keeps_every_rule(groups):
    lengths = {"board": "41x19mm", "antenna_size": "2.5mm x 4.1mm", "min_gap_tx_rx": "7mm"}
    found = rmra.mimo_design(
        4,
        4,
        frequency="77GHz",
        forbid="(12mm:22mm,5mm:11mm)",
        min_gap_rx=3,
        resolution=(6, 15),
        fov=(50, 20),
        groups=groups,
        rounds=1,
        **lengths,
    )
    tx, rx = ([(x * 1e3, y * 1e3) for x, y in side] for side in (found.tx_metres, found.rx_metres))
    for x, y in tx + rx:
        assert 0 <= x <= 41 and 0 <= y <= 19
        assert abs(x - 17) >= 5 + 1.25 or abs(y - 8) >= 3 + 2.05
    for a, b in combinations(tx + rx, 2):
        assert abs(a[0] - b[0]) >= 2.5 or abs(a[1] - b[1]) >= 4.1
    assert min(math.dist(a, b) for a, b in product(tx, rx)) >= 7
    assert min(math.dist(a, b) for a, b in combinations(found.rx, 2)) >= 3
    failed = board_oracle.after_failures(found.tx, found.rx, (6, 15), (50, 20), groups)
    assert found.worst_failure_sidelobe == pytest.approx(max(failed), abs=0.05)
    assert found.radar.tx.positions == found.tx


def test_rows_are_pairs_and_make_a_radar_on_a_line():
    found = rmra.mimo_design(3, 4, board=20, antenna_size="2x3", forbid="8:10", rounds=1)
    assert ({y for _, y in found.tx}, {y for _, y in found.rx}) == ({3}, {0})
    assert found.radar.rx.positions == tuple(x for x, _ in found.rx)
    assert not {x for x, _ in found.tx + found.rx} & {8, 9, 10}


def test_a_full_board_is_filled_and_still_improved():
    options = {"board": "6x2", "antenna_size": 2, "resolution": "20x40", "fov": "25x25"}
    packed, found = (rmra.mimo_design(4, 4, **options, rounds=rounds) for rounds in (0, 1))
    assert sorted(found.tx + found.rx) == list(product((0, 2, 4, 6), (0, 2)))
    assert found.worst_failure_sidelobe <= packed.worst_failure_sidelobe


def test_one_transmitter_is_tuned_while_healthy():
    found = rmra.mimo_design(1, 6, board=10, fold=1, rounds=1)
    assert found.peak_sidelobe < -7
    assert found.worst_failure_sidelobe is None


def test_a_seed_and_rounds_repeat_on_any_number_of_threads():
    def layout(seed, threads):
        found = rmra.mimo_design(6, 8, board=50, rounds=2, seed=seed, threads=threads)
        return found.tx, found.rx

    assert layout(1, 1) == layout(1, 3) != layout(2, 3)


def test_an_interrupt_keeps_the_best_layout():
    def interrupt(label, fraction):
        assert "dB" in label
        raise KeyboardInterrupt

    found = rmra.mimo_design(4, 4, board=24, progress=interrupt)
    assert found.stopped_by == "interrupt"
    assert found.worst_failure_sidelobe < -3


@pytest.mark.parametrize(
    ("line", "cause"),
    [
        ("3 4 --board 5 --antenna-size 2", "too small for its antennas"),
        ("3 4 --board 9x9 --forbid (0:9,0:9)", "too small for its antennas"),
        ("3 4 --board 6x3 --min-gap-tx-rx 8", "too small for its antennas"),
        ("3 4 --board 16 --resolution 2", "too small for its resolution: in azimuth"),
        ("3 4 --board 16x3 --resolution 7x5", "too small for its resolution: in elevation"),
        ("3 4 --board 16 --resolution 40 --fov 10", "no sidelobe"),
        ("3 4 --board 16 --resolution 7x9", "one value each"),
        ("3 4 --board 16x9 --forbid 3:5", "one value each"),
        ("3 4 --board 60mm", "needs --frequency"),
        ("3 4 --board 16 --forbid 3mm:5mm", "needs --frequency"),
        ("3 4 --board 16 --fov 120", "half-angle"),
        ("3 4 --board 16 --fov wide", "takes degrees"),
        ("3 4 --board 900x900", "past the limit"),
        ("1 4 --board 16", "--fold 1"),
        ("2 2 --board 16 --groups a,a,a,b", "all of one side"),
        ("3 4 --board 16 --fold 3", "--fold"),
        ("3 4 --board 16 --max-aperture 9", "does not go with --board"),
        ("3 4 --board 16 -o board.dxf", "needs --frequency"),
        ("3 4 --fov 60", "--fov needs --board"),
    ],
)
def test_refusals_name_their_cause(cli, line, cause):
    result = cli("mimo", "design", *line.split(), "--rounds", 0)
    assert (result.status, cause in result.err) == (2, True), result.err


@pytest.mark.parametrize(
    ("last", "rule"),
    [((11, 0), "board"), ((7, 1), "overlap"), ((2, 1), "gap"), ((9, 4), "keep-out")],
)
def test_the_plain_check_notices_each_rule(last, rule):
    board = Board(board=(10, 6), antenna_size=(2, 2), forbid=((8, 10, 4.5, 6),))
    require_valid(board, [(0, 0), (6, 0), (9, 3)], 1, [1, 3, 1])
    with pytest.raises(RuntimeError, match=rf"\['{rule}'\]"):
        require_valid(board, [(0, 0), (6, 0), last], 1, [1, 3, 1])


def test_the_terms_of_a_design_survive_its_json(cli, tmp_path):
    found = rmra.mimo_design(4, 4, **PLANE, forbid="(5:6,2:3)", groups="a b a b b a a b").to_dict()
    (file := tmp_path / "board.json").write_text(json.dumps(found))
    keys = ("board", "antenna_size", "forbid", "resolution", "fov", "groups", "failures")
    for again in (
        cli("mimo", "check", "--file", file, "--json").json,
        rmra.mimo_check(found).to_dict(),
    ):
        assert [again[key] for key in keys] == [found[key] for key in keys]
    file.write_text(json.dumps(found | {"forbid": [[1, 2]]}))
    assert "takes 4 numbers" in cli("mimo", "check", "--file", file).err
    file.write_text(json.dumps(found | {"tx": found["tx"][1:]}))
    assert "'tx_channels'" in cli("mimo", "check", "--file", file).err


@pytest.mark.parametrize("board", [9, "9x9"])
@pytest.mark.parametrize("rounds", [0, 1])
def test_a_lone_pair_or_a_column_reads_back_as_it_was_placed(board, rounds):
    found = rmra.mimo_design(1, 4, board=board, fold=1, rounds=rounds)
    assert rmra.mimo_check(found.to_dict()).radar == found.radar
