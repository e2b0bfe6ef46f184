from pathlib import Path

import pytest
from support import ROOT

import ftbench.model

COMPILED = (".cpp", ".hpp", ".so")


def test_every_source_file_is_in_the_wheel():
    installed = Path(ftbench.model.__file__).parents[1]
    if installed == ROOT:
        pytest.skip("this is an editable install; tox tests the wheel")
    sources = [
        file.relative_to(ROOT)
        for package in ("model", "generators", "engines", "harness")
        for file in (ROOT / package).rglob("*")
        if file.is_file() and "__pycache__" not in file.parts and file.suffix not in COMPILED
    ]
    assert len(sources) > 4
    assert [file for file in sources if not (installed / file).exists()] == []
