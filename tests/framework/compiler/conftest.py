import pytest

from tempra._compiler import native


@pytest.fixture
def cache(tmp_path, monkeypatch):
    monkeypatch.setenv("TEMPRA_CACHE_DIR", str(tmp_path / "cache"))
    monkeypatch.setattr(native, "_loaded", {})
    return tmp_path / "cache"
