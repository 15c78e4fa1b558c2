"""How much a run reads and writes, and what `check` and the job foresee of its disk and memory."""
import os
import re
import shutil
import subprocess
from collections import Counter

import h5py
import numpy as np
import pytest

from harness import BINARY, ROOT, SLOW, TIMEOUT, Output, assert_identical
from interruptions import SmallDisk
from problems import COMPACT, GAUSSIAN

PBPB = ROOT / "input" / "pbpb.ini"
PLANE = ["grid.x=-12.5*fm,12.5*fm", "grid.y=-12.5*fm,12.5*fm"]
SPACE = [*PLANE, "grid.z=-7,7", "initial.scale=exp(-max(0,abs(z)-2)^2)"]
UNSANITIZED = pytest.mark.skipif("ASAN_OPTIONS" in os.environ,
                                 reason="the sanitizer keeps memory of its own, and forbids strace")


@pytest.mark.parametrize("ranks", [3, 4])
def test_slabs_and_rows_on_several_ranks(tmp_path, ranks):
    subprocess.run(["mpirun", "-n", str(ranks), BINARY.with_name("test_files")], check=True,
                   cwd=tmp_path, timeout=TIMEOUT, stdin=subprocess.DEVNULL)


def bytes_read(command, directory):
    """By all ranks, from each HDF5 file under the name that it had then."""
    trace = ["strace", "-ff", "--seccomp-bpf", "-y", "-s0", f"--output={directory}/trace",
             "--trace=read,pread64,readv,preadv"]
    if not shutil.which("strace") or subprocess.run([*trace, "true"]).returncode != 0:
        pytest.skip("needs strace, and the permission to use it")
    subprocess.run([*trace, *command], cwd=directory, check=True, timeout=TIMEOUT,
                   stdin=subprocess.DEVNULL)
    counts = Counter()
    for log in directory.glob("trace.*"):
        for name, count in re.findall(r"/(\w+\.h5[^/>]*)>.* = (\d+)$", log.read_text(), re.M):
            counts[name] += int(count)
        log.unlink()
    return counts


@UNSANITIZED
def test_a_named_event_is_read_without_the_others(bdnk, tmp_path):
    """HDF5 fetches a group's names in one piece. Each event's header would be 272 bytes more."""
    read, event = {}, np.pad(np.ones((4, 4)), 2)
    for count in 3, 1000:
        with h5py.File(tmp_path / "events.h5", "w") as file:
            file.update({f"event_{number}": event for number in range(count)})
        command = bdnk.command("run", PBPB, "initial.file=events.h5", "initial.event=2",
                               "time.max_steps=0", "--overwrite")
        read[count] = bytes_read(command, tmp_path)["events.h5"]
    assert event.nbytes < read[3] and read[1000] < read[3] + 40 * 1000


@UNSANITIZED
def test_verifying_and_resuming_read_a_file_once(bdnk, tmp_path):
    """The 8 ranks divide x alone, so each has a piece of every row of the file."""
    box = [*COMPACT, "grid.y=0,10", "grid.z=0,10", "grid.cells=401,21,21", "time.end=0.1",
           "initial.vy=0.1*sin(x + y + z)", "output.every=1", "output.fields=eps,vy"]
    unbroken, run = bdnk.run(GAUSSIAN, *box), Output(tmp_path / "cut")
    start = "run", "run1.ini", *box, "time.max_steps=0", "output.directory=cut"
    for arguments, read in (start, "snapshot_00000.h5.bdnk"), (("resume", "cut"), "checkpoint.h5"):
        counts = bytes_read(bdnk.command(*arguments, ranks=8), tmp_path)
        assert any(name == read or name.startswith(f"{read}-") for name in counts)
        for name, count in counts.items():
            size = (run.path / name.partition(".bdnk")[0]).stat().st_size
            assert 0.95 * size < count <= 1.2 * size, name
    assert_identical(run, unbroken)


@pytest.mark.parametrize("cells, aligned", [(100001, False), (2200001, True)])
def test_only_large_datasets_start_on_a_stripe(bdnk, cells, aligned):
    run = bdnk.run(GAUSSIAN, "model.equations=burgers", "initial.u=1", f"grid.cells={cells}",
                   "time.max_steps=0", ranks=2)
    with h5py.File(run.snapshots[0]) as file:
        assert [file[name].id.get_offset() % 2**20 == 0 for name in "xu"] == [aligned] * 2
    assert run.snapshots[0].stat().st_size < (1.07 if aligned else 1.01) * 2 * 8 * cells


def megabytes(words, text):
    return float(re.search(words + r" (\S+) MB", text)[1])


def assert_check_foresees(bdnk, source, overrides, ranks):
    """Both where it builds the run, and where it only sizes it for some number of ranks."""
    run = bdnk.run(source, *overrides, ranks=ranks)
    memory = run.summary["peak_memory_bytes"] - run.summary["startup_memory_bytes"]
    disk = sum(path.stat().st_size for path in run.path.iterdir())
    for said in (bdnk("check", source, *overrides, ranks=ranks).stdout,
                 bdnk("check", source, *overrides, "--ranks", ranks).stdout):
        assert megabytes("memory:", said) == pytest.approx(memory / 1e6, rel=0.25)
        assert megabytes("disk:", said) == pytest.approx(disk / 1e6, rel=0.25)
        surface = (run.path / "surface.h5").stat().st_size
        assert megabytes("a surface of", said) == pytest.approx(surface / 1e6, rel=0.25)
        assert float(re.search(r"time: (\S+) core-hours", said)[1]) > 0


@UNSANITIZED
@pytest.mark.parametrize("overrides, ranks", [
    (["grid.cells=101,101"], 2), ([*SPACE, "grid.cells=29,29,19"], 1),
    pytest.param([], 1, marks=SLOW),
    pytest.param(["grid.cells=401,401", "freezeout.corona_T=100*MeV"], 3, marks=SLOW),
    pytest.param(["grid.cells=41,41", "ladder.levels=3", "time.end=5*fm", "output.every=2*fm"], 2,
                 marks=SLOW),
    pytest.param([*SPACE, "grid.cells=81,81,43"], 4, marks=SLOW)],
    ids=["2D", "3D", "2D whole", "2D fine", "2D ladder", "3D fine"])
def test_check_knows_the_memory_and_disk_of_an_event(bdnk, overrides, ranks):
    assert_check_foresees(bdnk, PBPB, overrides, ranks)


def write_glasma(path, points):
    """An ellipse at rest, as IP-Glasma writes it: eta, x, y, eps, u and pi."""
    axis = np.linspace(-15, 15, points, endpoint=False)
    x, y = np.meshgrid(axis, axis, indexing="ij")
    table = 1e-9 * np.random.default_rng(0).normal(size=(18, points, points))
    table[:5] = 0 * x, x, y, 4 * np.exp(-(x / 2)**2 - (y / 3)**2), 1 + 0 * x
    with open(path, "w") as file:
        file.write(f"# dummy 1 etamax= 1 xmax= {points} ymax= {points} deta= 0 "
                   f"dx= {30 / points} dy= {30 / points}\n")
        for block in table.transpose(1, 2, 0):
            np.savetxt(file, block, fmt="%g")
            file.write("\n")


@SLOW
@UNSANITIZED
@pytest.mark.parametrize("cells, ranks", [(101, 4), (512, 1)])
def test_check_knows_the_memory_and_disk_of_a_large_text_event(bdnk, tmp_path, cells, ranks):
    """On a coarse grid the parsing takes the most memory, and on the event's own grid the run."""
    write_glasma(tmp_path / "pbpb.dat", 512)
    source = tmp_path / "glasma.ini"
    source.write_text(re.sub(r"^(spacing|quantity|stress) .*", "", PBPB.read_text(), flags=re.M))
    assert_check_foresees(bdnk, source, [f"grid.cells={cells},{cells}"], ranks)


def test_the_warning_of_little_room_counts_the_surface(bdnk, tmp_path):
    """The disk holds two checkpoints without the surface. A resumed job needs no initial file."""
    shutil.copy(PBPB.with_suffix(".dat"), tmp_path)
    start = "run", shutil.copy(PBPB, tmp_path), "grid.cells=75,75"
    disk = SmallDisk(tmp_path / "disk", megabytes=32)
    try:
        run = Output(disk.path / "run")
        start += f"output.directory={run.path}", "time.max_steps=40"
        disk.leave_free(4000000)
        first = bdnk(*start, ranks=3).stderr
        early = (run.path / "checkpoint.h5").stat().st_size
        (tmp_path / "pbpb.dat").unlink()
        second = bdnk("resume", run.path, "time.max_steps=0", ranks=2).stderr
        disk.leave_free(8000000)
        assert "warning: the output" not in bdnk("resume", run.path).stderr
        last = (run.path / "checkpoint.h5").stat().st_size
        undisturbed = bdnk.run(PBPB, "grid.cells=75,75").summary["freezeout"]
        assert run.summary["freezeout"] == undisturbed
    finally:
        disk.close()
    assert megabytes("will take", first) == pytest.approx(2 * last / 1e6, rel=0.25)
    assert megabytes("will take", second) == pytest.approx((2 * last - early) / 1e6, rel=0.25)
