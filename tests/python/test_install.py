"""The package in empty environments outside the checkout, and the examples of its docs."""

import os
import re
import runpy
import shutil
import subprocess
import sys
import tarfile
import venv

import pytest
from systems import ROOT


def python_blocks(page):
    return re.findall(r"```python\n(.*?)```", (ROOT / page).read_text("utf-8"), re.DOTALL)


def run(folder, *command, **variables):
    environment = {**os.environ, "PYTHONPATH": "", **variables}
    done = subprocess.run(command, cwd=folder, env=environment, capture_output=True, text=True)
    assert done.returncode == 0, done.stdout + done.stderr
    return done.stdout


def install_and_try(folder, source, **variables):
    venv.create(folder / "env", with_pip=True)
    python = folder / "env" / ("Scripts/python" if sys.platform == "win32" else "bin/python")
    run(folder, python, "-m", "pip", "install", source, **variables)
    installed = run(folder, python, "-m", "pip", "freeze")
    assert re.findall(r"^\w+", installed, re.MULTILINE) == ["numpy", "safestep"]

    [example] = python_blocks("README.md")
    checks = (
        "import pathlib\n"
        "assert abs(result.x).max() < 1e-2 and result.unsafe_samples == 0\n"
        "assert '<img' in result._repr_html_()\n"
        "assert pathlib.Path(safestep.__file__).with_name('py.typed').exists()\n"
        "try: result.history.to_pandas()\n"
        "except ImportError as error: print(error)"
    )
    printed = run(folder, python, "-c", example + checks)
    assert printed.startswith("converged")
    assert "pip install pandas" in printed


def test_from_the_wheel(tmp_path):
    [wheel] = (ROOT / "target" / "wheels").glob("safestep-*-cp310-abi3-*.whl")
    install_and_try(tmp_path, wheel)


def test_from_a_git_url(tmp_path):
    repository = tmp_path / "safestep.git"
    run(tmp_path, "git", "init", "--bare", repository)
    author = ["-c", "user.name=test", "-c", "user.email="]
    git = ["git", f"--git-dir={repository}", "--work-tree=.", *author]
    run(ROOT, *git, "add", "--all")
    run(ROOT, *git, "commit", "--no-verify", "--no-gpg-sign", "-m.")
    # Unoptimized, which spares minutes.
    quick = {
        "CARGO_TARGET_DIR": str(ROOT / "target" / "python-install"),
        "CARGO_PROFILE_RELEASE_OPT_LEVEL": "0",
    }
    install_and_try(tmp_path, f"git+{repository.as_uri()}", **quick)


def test_the_source_distribution_is_a_whole_workspace(tmp_path):
    run(ROOT, sys.executable, "-m", "maturin", "sdist", "--out", tmp_path)
    with tarfile.open(next(tmp_path.glob("*.tar.gz"))) as archive:
        assert not [name for name in archive.getnames() if "node_modules" in name]
        # Debian 12's Python has no filters yet, and later ones warn without.
        archive.extraction_filter = getattr(tarfile, "data_filter", None)
        archive.extractall(tmp_path)
    [manifest] = tmp_path.glob("*/python/binding/Cargo.toml")
    assert "nalgebra" in run(ROOT, "cargo", "tree", "--manifest-path", manifest)


def test_the_examples_of_the_manual_run(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    shutil.copy(ROOT / "tests" / "grid" / "features.m", "case30.m")
    # Xopt needs PyTorch, which these tests keep out.
    blocks = [block for block in python_blocks("docs/python.md") if "import Evaluator" not in block]
    assert len(blocks) > 5
    names = {}
    for block in blocks:
        exec(block, names)


def test_the_worked_example_is_safe_where_cobyqa_is_not():
    example = runpy.run_path(str(ROOT / "docs" / "tune_pid.py"))
    ours, own_shares = example["score"](example["by_safestep"])
    theirs, shares = example["score"](example["by_cobyqa"])
    assert ours == pytest.approx(theirs, rel=1e-3)
    assert own_shares.max() <= 1 < shares.max()
