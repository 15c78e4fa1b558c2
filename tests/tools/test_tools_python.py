"""The package as a script uses it, and as pip installs it."""
import os
import re
import shutil
import subprocess
import sys

import h5py
import numpy as np
import pytest
from PIL import Image

import bdnk_tools
from bdnk_tools import Error
from harness import BINARY, ROOT, TIMEOUT, Output
from problems import GAUSSIAN


@pytest.fixture
def source(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "pulse.ini").write_text(GAUSSIAN)
    return "pulse.ini"


def test_a_run_takes_pythons_values_and_is_not_repeated(source, tmp_path):
    settings = {"grid.x": (-30, 30.5), "grid.cells": np.int64(61), "model.eta_over_s": 0.1 + 0.2,
                "regulator.enabled": False, "time.max_dt": None, "time.end": "2*fm"}
    run = bdnk_tools.run(source, settings)
    assert run.path == tmp_path / "pulse" and run.summary["status"] == "finished"
    assert [run.input[key] for key in settings] == [
        "-30, 30.5", "61", "0.30000000000000004", "off", "none", "2*fm"]
    assert bdnk_tools.run(source, settings).summary == run.summary

    with pytest.raises(Error, match="grid.cells is 61 there, and 301 here.*overwrite=True"):
        bdnk_tools.run(source, {})
    assert bdnk_tools.run(source, overwrite=True).summary["cells"] == [301]
    with pytest.raises(Error, match="grid.cell"):
        bdnk_tools.run(source, {"grid.cell": 5})


def test_a_run_that_stops_early_says_so_and_goes_on(source, tmp_path, capsys):
    place = {"output.directory": tmp_path / "a; #b"}
    assert bdnk_tools.run(source, {**place, "time.max_steps": 3}).summary["status"] == "stopped"
    assert "stopped early" in capsys.readouterr().err
    assert bdnk_tools.run(source, place).times[-1] == 10
    assert Output(tmp_path / "a; #b").summary["status"] == "finished"


def test_fields_over_time_are_arrays_and_open_each_file_once(source, monkeypatch):
    run = bdnk_tools.run(source, {"grid.y": (0, 4), "grid.cells": (31, 4), "ladder.levels": 3,
                                  "time.end": 2, "output.every": 0.25, "output.fields": "eps"})
    raw = [[level["eps"] for level in Output(run.path).levels(index)] for index in range(9)]
    coarse, medium, fine = map(np.array, zip(*raw))
    assert fine.shape == (9, 13, 121) and np.array_equal(run.spacetime("eps"), fine)
    assert np.array_equal(run.spacetime("eps", level=0), coarse)

    best = run.spacetime("eps", extrapolate=True)
    assert np.array_equal(best[4], run.snapshot(1, extrapolate=True)["eps"])
    step, correction = fine[:, ::4, ::4] - medium[:, ::2, ::2], best - fine[:, ::4, ::4]
    gain = (correction * step)[1:].sum() / (step * step)[1:].sum()
    assert 1 / 3 - 1e-9 < gain < 1 + 1e-9  # for orders from 2 down to 1
    assert np.all(run.spacetime("eps_error", extrapolate=True) >= abs(correction))

    run.snapshot(0)
    opened, real = [], h5py.File
    monkeypatch.setattr(h5py, "File", lambda path, mode: opened.append(path) or real(path, mode))
    assert [(run.snapshot(t).time, run.snapshot(t)["eps"].max()) for t in run.times] == list(
        zip(run.times, fine.max(axis=(1, 2))))
    run.spacetime("eps")
    assert len(opened) == 2 * 9


def test_a_field_that_a_run_gained_on_the_way_is_listed_where_it_is(source):
    path = bdnk_tools.run(source).path
    with h5py.File(path / "snapshot_00000.h5", "r+") as file:
        del file["T"]
    run = bdnk_tools.Run(path)
    assert "T" not in run.snapshot(0).fields and "T" in run.snapshot(1).fields


def test_the_package_has_the_projects_version():
    [ours] = re.findall(r'^version = "(.*)"', (ROOT / "tools/pyproject.toml").read_text(), re.M)
    assert f"project(bdnk VERSION {ours} " in (ROOT / "CMakeLists.txt").read_text()


def test_installed_by_pip_from_git_it_runs_a_ladder_on_two_ranks_and_plots_it(source, tmp_path):
    tools, programs = tmp_path / "clone" / "tools", tmp_path / "programs"
    shutil.copytree(ROOT / "tools", tools, ignore=shutil.ignore_patterns("__pycache__"))
    (programs / "bin").mkdir(parents=True)
    shutil.copy(BINARY, programs / "bin")
    shutil.copytree(ROOT / "input", programs / "share" / "bdnk" / "input")
    environment = {name: value for name, value in os.environ.items()
                   if name not in ("BDNK", "PYTHONPATH")}
    environment.update(PYTHONNOUSERSITE="1",
                       PATH=f"{tmp_path}/new/bin:{programs}/bin:{environment['PATH']}")

    def call(*words):
        result = subprocess.run(words, env=environment, capture_output=True, text=True,
                                stdin=subprocess.DEVNULL, timeout=TIMEOUT)
        assert result.returncode == 0, result.stderr
        return result.stdout

    git = ["git", "-C", tools.parent, "-c", "user.name=test", "-c", "user.email=test@localhost"]
    for words in ["init"], ["add", "."], ["commit", "--no-gpg-sign", "-m", "tools"]:
        call(*git, *words)
    call(sys.executable, "-m", "venv", "--system-site-packages", "--without-pip", "new")
    call("new/bin/python", "-m", "pip", "install", "--no-build-isolation", "--no-deps",
         "--no-index", "--no-cache-dir", f"git+{tools.parent.as_uri()}#subdirectory=tools")
    shutil.rmtree(tools.parent)

    package, inputs = call("new/bin/python", "-c", f"""import bdnk_tools
bdnk_tools.run("{source}", {{"ladder.levels": 3}}, ranks=2)
print(bdnk_tools.__file__, bdnk_tools.launch.locations.INPUTS, sep="\\n")""").splitlines()
    assert package.startswith(f"{tmp_path}/new/") and inputs == f"{programs}/share/bdnk/input"
    run = Output(tmp_path / "pulse")
    assert run.summary["ranks"] == 2 and run.order("eps")[1][-1] == pytest.approx(2, abs=0.2)
    call("new/bin/bdnk-tools", "plot", "pulse")
    assert Image.open(run.path / "overview.png").format == "PNG"
