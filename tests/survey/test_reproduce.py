from rmra._survey import reproduce


def test_reproduce_agrees_with_the_paper_and_notices_a_difference(cli, monkeypatch):
    monkeypatch.setitem(reproduce.KNOWN_APERTURES, 10, 20)
    run = cli("reproduce", "--json")
    assert run.status == 1
    assert [c["item"] for c in run.json["claims"] if not c["agrees"]] == ["N = 10: aperture"]
    assert len(run.json["claims"]) == 57
