import pytest
from hypothesis import HealthCheck, settings

# Seeded and untimed, so a run is the same on any machine. `--hypothesis-profile thorough` digs deeper.
_common = {"deadline": None, "database": None, "suppress_health_check": list(HealthCheck)}
settings.register_profile("quick", derandomize=True, max_examples=60, **_common)
settings.register_profile("thorough", max_examples=2000, **_common)
settings.load_profile("quick")


@pytest.fixture(autouse=True)
def private_cache(monkeypatch, tmp_path):
    monkeypatch.setenv("MERITBOOK_CACHE", str(tmp_path / "cache"))
