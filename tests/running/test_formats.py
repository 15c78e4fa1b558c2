"""Inputs, snapshots and checkpoints of every released format still open, whole."""
import re
import tarfile

import h5py
import numpy as np
import pytest

from bdnk_tools import Run
from harness import ROOT, Output
from problems import GAUSSIAN

ARCHIVES = sorted((ROOT / "tests" / "formats").glob("*.tar.xz"))
# These take the very steps that they took then. In the others the scheme has been improved since.
UNCHANGED = {(1, "burgers"), (2, "burgers"), (2, "euler"), (3, "burgers")}
# These limited the split fluxes then, so the two schemes' errors may add.
OTHER_FACES = {"compact", "israel_stewart"}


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


def checkpoint(run):
    """Its arrays, and the numbers of its ledger."""
    found = {}

    def note(name, item):
        if isinstance(item, h5py.Dataset) and "/" in name and not name.endswith("/clock"):
            found[name] = item[...]

    with h5py.File(run.path / "checkpoint.h5") as file:
        file.visititems(note)
        ledger = file["ledger"][()].decode() if "ledger" in file else ""
    return {**found, **{name: float(value) for name, value in re.findall(r"(.+) = (.+)", ledger)}}


def assert_read_whole(bdnk, old):
    """A job that takes no step writes back all that the checkpoint held."""
    before = checkpoint(old)
    bdnk("resume", old.path, "time.max_steps=0")
    after = checkpoint(old)
    for name in before:
        np.testing.assert_array_equal(after[name], before[name], err_msg=name)


def assert_within_truncation(resumed, fresh, finer, share):
    """Half of the run took the earlier scheme, which shows as a share of the grid's error."""
    for name in "eps", "Ttx":
        common = finer[name][(slice(None, None, 2),) * finer[name].ndim]
        assert abs(resumed[name] - fresh[name]).max() < share * abs(fresh[name] - common).max()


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
    # The gradients of `compact` depend on its ghosts and its regulator.
    keys_at_start = ("eps", "T", "vx", "vy", "Ttt") if name == "compact" else None
    assert_close({key: snapshot[key] for key in keys_at_start or datasets(old.snapshots[0])},
                 new.fields(0))

    assert_read_whole(bdnk, old)
    bdnk("resume", old.path)
    assert old.summary["status"] == "finished"
    history, columns = old.history, rows.dtype.names
    assert history.dtype.names == new.history.dtype.names
    for column in history.dtype.names:
        np.testing.assert_array_equal(history[column][:len(rows)],
                                      rows[column] if column in columns else np.nan)
    assert_close({"t": history["t"]}, new.history)
    if (version, name) in UNCHANGED:
        for ours, theirs in zip(old.levels(), new.levels(), strict=True):
            assert_close(ours, theirs)
        assert_close({column: history[column] for column in columns}, new.history)
    else:
        finer = bdnk.run(source, *keys, f"ladder.levels={new.summary['levels'] + 1}").levels()
        for levels in zip(old.levels(), new.levels(), finer[1:], strict=True):
            assert_within_truncation(*levels, 2 if name in OTHER_FACES else 0.03)
        leak = 0.005 if name == "compact" else 1e-6  # its fluid leaves the grid
        assert history["energy"] == pytest.approx(new.history["energy"], rel=leak)
    if name == "compact":
        volumes = [run.summary["freezeout"]["volume"] for run in (old, new)]
        # On these few cells the earlier faces left the volume a third short of its limit.
        assert volumes[0] == pytest.approx(volumes[1], rel=0.3)
