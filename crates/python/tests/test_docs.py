"""Every example in the docstrings and in docs/python.md gives what it shows."""

import doctest
import importlib
import pkgutil
from pathlib import Path

import hypersparsify as hs


def test_docstrings():
    names = [f"hypersparsify.{module.name}" for module in pkgutil.iter_modules(hs.__path__)]
    results = [doctest.testmod(module) for module in (hs, *map(importlib.import_module, names))]
    assert sum(result.failed for result in results) == 0
    assert sum(result.attempted for result in results) > 0


def test_the_manual(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    manual = (Path(__file__).parents[3] / "docs" / "python.md").read_text(encoding="utf-8")
    test = doctest.DocTestParser().get_doctest(manual.replace("```", ""), {}, "python.md", None, 0)
    result = doctest.DocTestRunner().run(test)
    assert result.failed == 0 < result.attempted
