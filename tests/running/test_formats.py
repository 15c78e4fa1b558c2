"""Inputs, snapshots and checkpoints of every released format still open, whole."""
import tarfile

import h5py
import numpy as np
import pytest

from bdnk_tools import Run
from harness import ROOT, Output
from problems import GAUSSIAN

ARCHIVES = sorted((ROOT / "tests" / "formats").glob("*.tar.xz"))
# Since format 1, Euler reconstructs ln eps and u, and a fixed edge holds a file's data otherwise.
CORRECTED = {(1, "euler"), (1, "tables")}


def archived_runs():
    for path in ARCHIVES:
        with tarfile.open(path) as archive:
            names = [item.name for item in archive if item.isdir()]
        yield from (pytest.param(path, name, id=f"{path.name[:-7]}-{name}") for name in names)


def assert_close(old, new):
    """Later versions may add fields, and round differently."""
    for name in old:
        np.testing.assert_allclose(old[name], new[name], rtol=1e-9, atol=1e-11, err_msg=name)


def datasets(path):
    with h5py.File(path) as file:
        return {name: item[...] for name, item in file.items()
                if isinstance(item, h5py.Dataset) and name != "input"}


def test_the_current_format_is_archived(bdnk):
    version = bdnk.run(GAUSSIAN).summary["format_version"]
    assert f"{version}.tar.xz" in [path.name for path in ARCHIVES], "run tests/archive_format.py"


def assert_within_truncation(resumed, fresh, accurate):
    """Half of the run took the uncorrected scheme, which shows far less than the grid does."""
    for name in "eps", "vx":
        truncation = abs(fresh[name] - accurate[name][::8]).max()
        assert abs(resumed[name] - fresh[name]).max() < min(0.03 * truncation, 1.2e-4)


@pytest.mark.parametrize("path, name", list(archived_runs()))
def test_an_archived_run_opens_and_resumes(bdnk, tmp_path, path, name):
    with tarfile.open(path) as archive:
        archive.extractall(tmp_path)
    old, source = Output(tmp_path / name), tmp_path / f"{name}.ini"
    version, rows = old.summary["format_version"], old.history
    undamped = version == 1 and name not in ("euler", "burgers")
    keys = ["scheme.constraint_damping=0"] if undamped else []
    keys += ["cleaning.enabled=on"] if version <= 2 else []  # the default of their time
    new = bdnk.run(source, *keys)
    assert old.summary["status"] == "stopped" and 0 < old.summary["time"] < new.summary["time"]

    snapshot = Run(old.path).snapshot()
    assert_close({key: snapshot[key] for key in datasets(old.snapshots[0])}, new.fields(0))

    bdnk("resume", old.path)
    assert old.summary["status"] == "finished"
    history, columns = old.history, rows.dtype.names
    assert history.dtype.names == new.history.dtype.names
    for column in history.dtype.names:
        np.testing.assert_array_equal(history[column][:len(rows)],
                                      rows[column] if column in columns else np.nan)
    if (version, name) in CORRECTED:
        accurate = bdnk.run(source, *keys, "grid.cells=161")
        assert_within_truncation(old.fields(), new.fields(), accurate.fields())
        assert_close({"t": history["t"]}, new.history)
        assert history["energy"] == pytest.approx(new.history["energy"], rel=1e-6)
        return
    for ours, theirs in zip(old.levels(), new.levels(), strict=True):
        assert_close(ours, theirs)
    assert_close({column: history[column] for column in columns}, new.history)
    if name == "compact":
        assert_close(datasets(old.path / "surface.h5"), datasets(new.path / "surface.h5"))
