"""Inputs, snapshots and checkpoints of every released format still open, whole."""
import tarfile

import h5py
import numpy as np
import pytest

from bdnk_tools import Run
from harness import GAUSSIAN, ROOT, Output

ARCHIVES = sorted((ROOT / "tests" / "formats").glob("*.tar.xz"))


def archived_runs():
    for path in ARCHIVES:
        with tarfile.open(path) as archive:
            names = [item.name for item in archive if item.isdir()]
        yield from (pytest.param(path, name, id=f"{path.name[:-7]}-{name}") for name in names)


def assert_close(old, new):
    """Later versions may add fields, and round differently."""
    for name in old:
        np.testing.assert_allclose(old[name], new[name], rtol=1e-9, atol=1e-11, err_msg=name)


def test_the_current_format_is_archived(bdnk):
    version = bdnk.run(GAUSSIAN).summary["format_version"]
    assert f"{version}.tar.xz" in [path.name for path in ARCHIVES], "run tests/archive_format.py"


@pytest.mark.parametrize("path, name", list(archived_runs()))
def test_an_archived_run_opens_and_resumes(bdnk, tmp_path, path, name):
    with tarfile.open(path) as archive:
        archive.extractall(tmp_path)
    old, new = Output(tmp_path / name), bdnk.run(tmp_path / f"{name}.ini")
    assert old.summary["status"] == "stopped" and 0 < old.summary["time"] < new.summary["time"]

    snapshot = Run(old.path).snapshot()
    with h5py.File(old.snapshots[0]) as file:
        stored = {key for key, item in file.items() if isinstance(item, h5py.Dataset)} - {"input"}
    assert_close({key: snapshot[key] for key in stored}, new.fields(0))

    bdnk("resume", old.path)
    assert old.summary["status"] == "finished"
    for ours, theirs in zip(old.levels(), new.levels(), strict=True):
        assert_close(ours, theirs)
    assert_close({key: old.history[key] for key in old.history.dtype.names}, new.history)
