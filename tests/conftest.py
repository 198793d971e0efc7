import pytest


@pytest.fixture
def unrendered(monkeypatch):
    """Figures are built but not turned into pixels, which takes most of their time."""
    monkeypatch.setattr("matplotlib.figure.Figure.savefig", lambda *_, **__: None)
