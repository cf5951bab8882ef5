"""The order of imports, as pyproject.toml lays it down."""

import subprocess
import sys

from tests.support import ROOT


def test_the_import_contracts_are_kept():
    code = "import sys, importlinter.cli as linter; sys.exit(linter.lint_imports(no_cache=True))"
    linted = subprocess.run([sys.executable, "-c", code], cwd=ROOT, capture_output=True, text=True)
    assert linted.returncode == 0 and ", 0 broken" in linted.stdout, linted.stdout + linted.stderr
