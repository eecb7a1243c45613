"""The library as a user gets it, away from the checkout."""

import os
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[1]
WITHOUT_THE_BOOK = """
import runpy, sys
for name in ("pyscf", "IPython", "sphinx", "nbformat", "pytest"):
    sys.modules[name] = None
import bsclib
print(bsclib.__file__)
runpy.run_path(sys.argv.pop(), run_name="__main__")
"""


def run(*command, **options):
    return subprocess.run(command, check=True, capture_output=True, text=True, **options).stdout


@pytest.mark.skipif(sys.platform == "win32", reason="the command is an .exe there")
@pytest.mark.parametrize("route", ["wheel", "git"])
def test_the_command_works_when_installed(route, tmp_path):
    source, target = tmp_path / "source", tmp_path / "installed"
    shutil.copytree(
        ROOT / "bsclib", source / "bsclib", ignore=shutil.ignore_patterns("__pycache__")
    )
    for name in ("pyproject.toml", "README.md", ".gitignore"):
        shutil.copy(ROOT / name, source)
    pip, offline = (
        (sys.executable, "-m", "pip"),
        ("--no-deps", "--no-build-isolation", "--no-index"),
    )
    if route == "wheel":
        run(*pip, "wheel", *offline, "--wheel-dir", tmp_path, source)
        (package,) = tmp_path.glob("*.whl")
    else:
        if shutil.which("git") is None:
            pytest.skip("git is not installed")
        settings = ["-c", "user.name=test", "-c", "user.email=", "-c", "commit.gpgsign=false"]
        for step in (["init"], ["add", "."], ["commit", "-m", "Copy"]):
            run("git", *settings, *step, cwd=source)
        package = f"git+{source.as_uri()}"
    run(*pip, "install", *offline, "--target", target, package)
    environment = {**os.environ, "PYTHONPATH": str(target)}
    script = target / "bin" / "bsclib"
    output = run(sys.executable, "-c", WITHOUT_THE_BOOK, script, cwd=tmp_path, env=environment)
    assert output.startswith(str(target))
    assert "LR-FCI+LDA          (0,0)     1.3051" in output
