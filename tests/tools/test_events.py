"""Heavy-ion events, from their files to the averages of their flow."""
import os
import signal
import subprocess
import time
from pathlib import Path

import h5py
import numpy as np
import pytest

from bdnk_tools import Run
from bdnk_tools.cli import main
from bdnk_tools.collisions.spectra import spectra
from bdnk_tools.collisions.surface import Surface
from harness import ROOT, TIMEOUT, Output, csv_rows
from scheduler import StandIn

PBPB = ROOT / "input" / "pbpb.ini"
COARSE = ("initial.spacing=0.5*fm", "model.eta_over_s=0.16")


@pytest.fixture(autouse=True)
def workplace(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def lumps(seed, height=25):
    """t s of a few hot spots in a vacuum, on 41 x 41 points that are 0.5 fm apart."""
    x, y = np.meshgrid(*[np.linspace(-10, 10, 41)] * 2)
    centres = np.random.default_rng(seed).normal(size=(6, 2)) * [0.8, 1.6]
    density = sum(height * np.exp(-((x - a)**2 + (y - b)**2) / 3) for a, b in centres)
    return np.where(density > 1e-3, density, 0)


def test_events_are_averaged_past_a_failure_and_not_run_twice(capsys):
    np.savetxt("a b.dat", lumps(1))
    with h5py.File("two.hdf", "w") as file:
        file["event_0"], file["event_10"] = lumps(2), lumps(3, 15)
    Path("broken.dat").write_text("1 2\n3\n")
    command = ["events", str(PBPB), "broken.dat", "a b.dat", *COARSE, "two.hdf", "--jobs", "2"]

    assert main([*command, "--part", "1/2"]) == 0
    assert len(list(Path("pbpb_events").glob("*/surface.h5"))) == 2
    assert not Path("pbpb_events/flow.csv").exists()
    stamps = {path: path.stat().st_mtime_ns for path in Path("pbpb_events").glob("*/*")}

    assert main(command) == 1
    assert "1 of 4 events failed" in capsys.readouterr().err
    assert all(path.stat().st_mtime_ns == stamp for path, stamp in stamps.items())
    assert "broken.dat" in Path("pbpb_events/broken.log").read_text()
    broken, *events = csv_rows("pbpb_events/events.csv")
    assert broken["status"] == "failed"
    assert [row["event"] for row in events[1:]] == ["two_0", "two_10"]
    N, v2 = np.array([[float(row["dN_dy"]), float(row["v2"])] for row in events]).T
    pions = csv_rows("pbpb_events/flow.csv")[0]
    assert len(set(N)) == 3 and float(pions["dN_dy"]) == pytest.approx(N.mean())
    assert float(pions["v2"]) == pytest.approx(np.linalg.norm(N * v2) / np.linalg.norm(N))

    assert main(["events", str(PBPB), "a b.dat", *COARSE, "--shear"]) == 0
    assert float(csv_rows("pbpb_events/flow.csv")[0]["v2"]) < 0.99 * v2[0]


def test_classes_of_centrality_have_both_kinds_of_error(bdnk):
    heights = [9, 18, 12, 15]
    with h5py.File("a #1;=.hdf", "w") as file:
        for number, height in enumerate(heights):
            event = file.create_dataset(f"event_{number}", data=lumps(number, height)[::2, ::2])
            event.attrs.update(b=20 - height, npart=10 * height, mult=event[...].sum())
    keys = [str(PBPB), "a #1;=.hdf", "initial.spacing=1*fm"]
    assert main(["events", *keys, "--centrality", "0,50,100", "--systematics", "0.5"]) == 0
    events = csv_rows("pbpb_events/events.csv")
    assert [(float(row["b"]), int(row["npart"]), float(row["centrality"])) for row in events] == [
        (11, 90, 87.5), (2, 180, 12.5), (8, 120, 62.5), (5, 150, 37.5)]
    first = events[0]
    assert np.hypot(float(first["v2_re"]), float(first["v2_im"])) == pytest.approx(
        float(first["v2"]))
    assert float(first["entropy"]) == pytest.approx(lumps(0, 9)[::2, ::2].sum(), rel=0.1)

    central = csv_rows("pbpb_events/centrality.csv")[0]
    N = [float(events[i]["dN_dy"]) for i in (1, 3)]
    assert float(central["dN_dy"]) == pytest.approx(np.mean(N))
    assert float(central["dN_dy_error"]) == pytest.approx(abs(N[0] - N[1]) / 2)
    shifts = []
    for kind, key in [("frame", "model.frame=F1"), ("grid", "ladder.levels=2"),
                      ("regulator", "regulator.knudsen=0.125")]:
        again = pions(bdnk, f"initial.file={Path(keys[1]).absolute()}", "initial.event=3",
                      *keys[2:], key)
        shifts.append(np.mean(N) * (again["dN_dy"] / N[1] - 1))
        assert float(central[f"dN_dy_{kind}"]) == pytest.approx(shifts[-1]) != 0
    assert float(central["dN_dy_systematic"]) == pytest.approx(np.linalg.norm(shifts))
    assert Path("pbpb_events/centrality.png").stat().st_size > 10000


def test_events_refuse_what_would_spoil_the_average(capsys):
    np.savetxt("a.dat", lumps(1))
    for words, status, message in [
            (["freezeout.eps=none"], 2, "needs freezeout"), (["model.eta=1"], 2, "model.eta"),
            (["./a.dat"], 2, "twice"), (["time.end=1*fm"], 1, "surface is open")]:
        assert main(["events", str(PBPB), "a.dat", *COARSE, *words]) == status
        assert message in capsys.readouterr().err


def test_a_signal_stops_the_events_at_a_checkpoint():
    for name in "abc":
        np.savetxt(f"{name}.dat", lumps(1))
    command = [ROOT / "tools" / "bdnk-tools", "events", PBPB, "a.dat", "b.dat", "c.dat", *COARSE,
               "time.max_dt=1e-4", "--jobs", "2"]
    with subprocess.Popen(command, stderr=subprocess.PIPE, text=True) as process:
        deadline = time.time() + TIMEOUT
        while len(list(Path().glob("*/*/history.csv"))) < 2 and time.time() < deadline:
            assert process.poll() is None, process.stderr.read()
            time.sleep(0.05)
        os.kill(process.pid, signal.SIGUSR1)
        assert "repeat the command" in process.communicate(timeout=TIMEOUT)[1]
    assert process.returncode == 0 and not Path("pbpb_events/c").exists()
    assert [Output(f"pbpb_events/{name}").summary["status"] for name in "ab"] == ["stopped"] * 2


def test_a_task_of_the_job_array_takes_its_part(tmp_path):
    scheduler = StandIn(tmp_path)
    task = {"BDNK_TOOLS": "echo", "SLURM_CPUS_PER_TASK": "4", "SLURM_ARRAY_TASK_ID": "2",
            "SLURM_ARRAY_TASK_COUNT": "3"}
    assert scheduler.run("events.slurm", "in.ini", "a.dat", SLURM_ARRAY_TASK_MAX="2",
                         **task) == "events in.ini a.dat --part 2/3 --jobs 4\n"
    assert "from 0" in scheduler.run("events.slurm", "in.ini", "a.dat", SLURM_ARRAY_TASK_MAX="3",
                                     status=2, **task)


def pions(bdnk, *keys):
    return spectra(Run(bdnk.run(PBPB, *keys).path)).flow[0]


@pytest.mark.validation
def test_the_shipped_event_flows_as_in_music(bdnk):
    """The figures are of the surface of MUSIC (commit 1fd9f40), without viscosity. Its equation of
    state is a hadron gas at freeze-out and ours is not, so the entropy stands in for the yield."""
    run = Run(bdnk.run(PBPB, "model.equations=euler").path)
    elements, ours = Surface.of(run).elements, spectra(run).flow[0]
    entropy = (elements.eps[0] + elements.P[0]) / elements.T[0] * elements.volume
    assert [entropy, ours["mean_pT"], ours["v2"]] == pytest.approx([8676, 0.7948, 0.0660], rel=0.01)
    assert ours["v3"] == pytest.approx(0.0374, rel=0.03)


@pytest.mark.validation
def test_v2_follows_the_viscosity_and_not_the_frame_or_the_regulator(bdnk):
    v2 = pions(bdnk)["v2"]
    assert pions(bdnk, "model.eta_over_s=0.16")["v2"] < 0.85 * v2
    for key, tolerance in [("model.frame=F1", 0.01), ("model.frame=F3", 0.02),
                           ("regulator.knudsen=0.5", 0.003), ("regulator.T=70*MeV", 0.003)]:
        assert pions(bdnk, key)["v2"] == pytest.approx(v2, rel=tolerance), key
