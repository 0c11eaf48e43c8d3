import pytest

from verifier.checker import enumeration


@pytest.fixture(autouse=True)
def rules_alone(monkeypatch):
    """Enumeration would reject a small false claim, and so hide a hole in a rule."""
    monkeypatch.setattr(enumeration, "MOST_WORK", 0)
