import rmra


def test_compare():
    result = rmra.compare(13, coupling=rmra.Coupling(0.1))
    rows = {row.family: row for row in result.families}
    assert set(result.missing) == {"symna", "singer", "fractal"}
    assert (rows["catalog"].aperture, rows["2fra"].hidden_essential) == (32, (16,))
    assert rows["ula"].leakage == rmra.check(range(13), coupling=rmra.Coupling(0.1)).leakage
