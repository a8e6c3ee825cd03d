import pytest

from rmra._design import placing, plane


@pytest.fixture
def little_work(monkeypatch):
    """One round of the placement search, or a few small ones."""
    for module in (placing, plane):
        monkeypatch.setattr(module, "default_work", lambda _: 1e8)
    monkeypatch.setattr(placing, "_EXACT_NODES", 200_000)
