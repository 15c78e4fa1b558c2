"""sweep, frames, paper and bench, and how the tools find Python and the solver."""
import os
import shutil
import signal
import subprocess
import sys
import time
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import numpy as np
import pytest

from bdnk_tools import Error
from bdnk_tools.cli import main
from bdnk_tools.figures import paper_figures, style
from bdnk_tools.launch.case import directory_name
from bdnk_tools.launch.solver import Solver
from bdnk_tools.studies.bench import speedup
from bdnk_tools.studies.outcomes import outcome
from bdnk_tools.studies.sweep import points, split_values
from bdnk_tools.studies.threshold import bisect
from harness import BINARY, ROOT, TIMEOUT, Output, assert_identical, csv_rows
from problems import GAUSSIAN

LAUNCHER = ROOT / "tools" / "bdnk-tools"


@pytest.fixture(autouse=True)
def workplace(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("g.ini").write_text(GAUSSIAN)


def stamps(directory):
    return {path: path.stat().st_mtime_ns for path in Path(directory).rglob("*.h5")}


def test_a_study_runs_outside_the_main_thread():
    with ThreadPoolExecutor() as pool:
        assert pool.submit(main, ["sweep", "g.ini", "time.end=1,2", "-o", "s"]).result() == 0
    assert [row["status"] for row in csv_rows("s/sweep.csv")] == ["finished", "finished"]


def test_values_split_only_outside_brackets():
    assert split_values("1, min(2,3) ,[64,32]") == ["1", "min(2,3)", "64,32"]
    for text in ("1,,2", "(1,2", "1,1", ""):
        with pytest.raises(Error):
            split_values(text)


def test_cases_are_ordered_and_named_by_the_scanned_keys():
    assert [point.name for point in points(["a.b=1,2", "c.d=7", "e.f=x,y"])] == [
        "a.b=1,e.f=x", "a.b=1,e.f=y", "a.b=2,e.f=x", "a.b=2,e.f=y"]


def test_directory_names_are_distinct_and_stay_in_their_parent():
    names = [directory_name(text) for text in ("1/2", "1*2", "1_2", "..", "a" * 300, "a" * 301)]
    assert len(set(names)) == len(names)
    assert all(Path(name).name == name != ".." and len(name) < 200 for name in names)


@pytest.mark.parametrize("launcher, ranks, start", [
    (None, None, []), (None, 1, []), (None, 4, ["mpirun", "-n", "4"]),
    ("srun --mpi=pmix", None, ["srun", "--mpi=pmix"]), ("srun", 1, ["srun", "-n", "1"]),
    ("'my run' --np={ranks} $HOME", 3, ["my run", "--np=3", "$HOME"])])
def test_the_launch_command(launcher, ranks, start):
    assert Solver("bdnk", launcher, ranks).command(["keys"]) == [*start, "bdnk", "keys"]


def test_a_sweep_runs_each_case_once(bdnk):
    scan = ["sweep", "g.ini", "model.eta_over_s=0.1,max(0.2,1/(4*pi))", "-o", "my $scan; #1"]
    assert main([*scan, "--index", "1", "--ranks", "2"]) == 0
    [second] = Path("my $scan; #1").iterdir()
    assert Output(second).summary["ranks"] == 2
    assert_identical(Output(second), bdnk.run(GAUSSIAN, "model.eta_over_s=0.2"))
    before = stamps(second)

    assert main(scan) == 0
    assert stamps(second) == before
    assert [(row["model.eta_over_s"], row["status"])
            for row in csv_rows("my $scan; #1/sweep.csv")] == [
        ("0.1", "finished"), ("max(0.2,1/(4*pi))", "finished")]


def test_a_sweep_resumes_a_stopped_run(bdnk):
    scan = ["sweep", "g.ini", "model.frame=F1"]
    assert main([*scan, "time.max_steps=30"]) == 0
    assert csv_rows("g_sweep/sweep.csv")[0]["status"] == "stopped"
    before = stamps("g_sweep")
    assert main(scan) == 0
    first = Path("g_sweep/model.frame=F1/snapshot_00000.h5")
    assert stamps("g_sweep")[first] == before[first]
    assert_identical(Output(first.parent), bdnk.run(GAUSSIAN, "model.frame=F1"))


def test_a_run_with_other_input_is_not_taken_for_finished(capsys):
    scan = ["sweep", "g.ini", "model.frame=F1"]
    assert main(scan) == 0
    before = stamps("g_sweep")
    Path("g.ini").write_text(GAUSSIAN.replace("0.4*", "0.5*"))
    assert main(scan) == 2
    assert "initial.eps" in capsys.readouterr().err
    assert stamps("g_sweep") == before
    assert main([*scan, "--overwrite"]) == 0
    assert Output("g_sweep/model.frame=F1").fields(0)["eps"].max() == pytest.approx(0.6)


def test_results_whose_input_is_lost_are_kept(capsys):
    scan = ["sweep", "g.ini", "output.every=none"]
    assert main(scan) == 0
    Path("g_sweep/output.every=none/checkpoint.h5").unlink()
    assert main(scan) == 2
    assert "input cannot be read" in capsys.readouterr().err


def test_a_changed_data_file_is_other_input(capsys):
    scan = ["sweep", "g.ini", "model.frame=F1", "initial.file=start.csv"]
    for eps, status in ((1, 0), (1, 0), (2, 2)):
        Path("start.csv").write_text("x,eps\n" + "".join(f"{x},{eps}\n" for x in range(-80, 81)))
        assert main(scan) == status
    assert "content of initial.file" in capsys.readouterr().err


@pytest.mark.parametrize("words, cause", [
    (["model.frame=F1,F9"], "F9"), (["model.frame"], "section.key=a,b,c"),
    (["model.frame=F1,F2", "--index", "2"], "0 to 1"), (["output.directory=a,b"], "-o"),
    (["model.frame=F1,F2", "--map", "front"], "two keys"),
    (["model.frame=F1", "--bdnk", "missing"], "not an executable"),
    (["model.frame=F1", "--launcher", "./missing"], "cannot start")])
def test_a_bad_sweep_is_refused_before_any_work(capsys, words, cause):
    assert main(["sweep", "g.ini", *words]) == 2
    assert cause in capsys.readouterr().err
    assert not Path("g_sweep").exists()


def test_a_failed_run_does_not_hold_up_the_others():
    assert main(["sweep", "g.ini", "initial.eps=1e-6+exp(-x^2),1", "model.eta_over_s=5"]) == 1
    assert [row["status"] for row in csv_rows("g_sweep/sweep.csv")] == ["failed", "finished"]


def test_a_map_puts_each_outcome_in_its_cell_and_a_failure_is_not_run_again(monkeypatch, capsys):
    saved = []
    monkeypatch.setattr(style, "save", lambda figure, path: saved.append(figure))
    scan = ["sweep", "g.ini", "initial.eps=1e-6+exp(-x^2),1+0.1*exp(-x^2)", "time.end=3",
            "model.eta_over_s=5,6", "--map"]
    assert main([*scan, "status,validity.maxima.Kn_T.value"]) == 1
    words, numbers = saved[0].axes[:2]
    legend = words.get_legend()
    names = {tuple(patch.get_facecolor()): text.get_text()
             for patch, text in zip(legend.get_patches(), legend.get_texts())}
    assert {cell.get_xy(): names[cell.get_facecolor()] for cell in words.patches} == {
        (0, 0): "failed", (0, 1): "failed", (1, 0): "finished", (1, 1): "finished"}
    assert [cell.get_xy() for cell in numbers.patches] == [(0, 0), (0, 1)]
    peaks = [Output(Path("g_sweep", row["directory"])).summary["validity"]["maxima"]["Kn_T"]
             for row in csv_rows("g_sweep/sweep.csv")[2:]]
    assert list(numbers.collections[0].get_array().compressed()) == [one["value"] for one in peaks]

    before = stamps("g_sweep")
    assert main([*scan, "validity.nonsense"]) == 2
    assert "no 'validity.nonsense'; it has" in capsys.readouterr().err
    assert stamps("g_sweep") == before


def test_a_bisection_brackets_every_change_that_it_meets():
    tried = []

    def verdict(value):
        tried.append(value)
        return "a" if value < 0.3 else "failed" if value < 0.61 else "b"

    first, second = bisect(verdict, 0, 1, 0.01)
    assert (first["from"], first["to"], second["to"]) == ("a", "failed", "b")
    assert first["low"] < 0.3 <= first["high"] <= first["low"] + 0.0101
    assert second["low"] < 0.61 <= second["high"] <= second["low"] + 0.0101
    assert len(set(tried)) == len(tried) <= 16
    [change] = bisect(lambda value: str(value > 3e-5), 1e-8, 1, 0.1, log=True)
    assert change["low"] <= 3e-5 < change["high"] <= 1.1 * change["low"]
    [change] = bisect(lambda value: str(value > 0.3), 0, 1, 1e-30)  # ends at the last digit
    assert change["low"] == 0.3


def test_threshold_finds_where_a_number_crosses_a_value():
    """At the start, Kn_T = (eta/s) T'/T^2 peaks near x = 0, at 0.002 eta/s."""
    assert main(["threshold", "g.ini", "model.eta_over_s=0.1:0.9", "initial.T=1+0.02*tanh(x/10)",
                 "time.end=0.01", "--of", "validity.maxima.Kn_T.value", "--above", "0.0008",
                 "--tolerance", "0.3"]) == 0
    [change] = csv_rows("g_threshold/threshold.csv")
    assert float(change["low"]) < 0.4 < float(change["high"]) <= float(change["low"]) + 0.3


def test_threshold_counts_a_failure_as_an_outcome():
    assert main(["threshold", "g.ini", "constants.base=1e-6:1", "model.eta_over_s=5", "time.end=3",
                 "initial.eps=base+exp(-x^2)", "--of", "status", "--tolerance", "1"]) == 0
    assert csv_rows("g_threshold/threshold.csv") == [
        {"from": "failed", "to": "finished", "low": "1e-06", "high": "1.0"}]


def test_an_outcome_that_a_failed_level_has_cost_counts_as_a_failure():
    def front(verdict, lost):
        return outcome({"status": "finished", "validity": {"front": {"verdict": verdict},
                                                           "failed_levels": lost}}, "front")
    assert front("unknown", {}) is None
    assert front("unknown", {"0": 8.9}) == "failed"
    assert front("discontinuous", {"0": 8.9}) == "discontinuous"


@pytest.mark.validation
@pytest.mark.parametrize("frame, high, c_plus", [("F2", 0.9, 0.849719), ("F3", 0.8, 0.741915)])
def test_a_standing_front_is_smooth_up_to_the_fastest_signal_speed(frame, high, c_plus):
    assert main(["threshold", str(ROOT / "input/standing_front.ini"), f"constants.v_up=0.65:{high}",
                 f"model.frame={frame}", "--tolerance", "0.005", "-o", "t"]) == 0
    changes = csv_rows("t/threshold.csv")
    jump = next(row for row in changes if row["to"] == "discontinuous")
    assert changes[0]["from"] == "smooth"
    assert c_plus - 0.015 < float(changes[0]["low"]) < float(jump["high"]) < c_plus + 0.015


@pytest.mark.validation
def test_the_corners_of_the_map_of_fronts():
    assert main(["sweep", str(ROOT / "input/fronts.ini"), "constants.ratio=3,30",
                 "model.eta_over_s=0.04,1.28", "--map", "front"]) == 0
    assert [row["front"] for row in csv_rows("fronts_sweep/sweep.csv")] == [
        "smooth", "discontinuous", "discontinuous", "discontinuous"]


@pytest.mark.parametrize("words, cause", [
    (["time.end=2:1"], "LOW < HIGH"), (["time.end=1:2"], "ladder.levels = 2"),
    (["time.end=1:2", "--of", "steps"], "--above"),
    (["time.end=1:2", "--of", "status"], "both ends")])
def test_threshold_refuses_what_it_cannot_bisect(capsys, words, cause):
    assert main(["threshold", "g.ini", *words]) == 2
    assert cause in capsys.readouterr().err


def test_sigusr1_stops_the_run_in_order_and_starts_no_other():
    first = Path("g_sweep/model.frame=F1")
    with subprocess.Popen([sys.executable, "-m", "bdnk_tools", "sweep", "g.ini",
                           "model.frame=F1,F2", "time.end=1e9", "time.wall_limit=100"],
                          env={**os.environ, "PYTHONPATH": str(ROOT / "tools")}) as process:
        while process.poll() is None and not (first / "snapshot_00000.h5").exists():
            time.sleep(0.05)
        process.send_signal(signal.SIGUSR1)
    assert process.returncode == 0
    assert Output(first).summary["status"] == "stopped"
    assert list(Path("g_sweep").iterdir()) == [first]


def test_frames_measures_the_spread_the_error_and_the_distance_to_euler(bdnk):
    assert main(["frames", "g.ini", "grid.cells=1201", "--frames", "F1,25:25/3"]) == 0
    row = [row for row in csv_rows("g_frames/frames.csv") if row["field"] == "eps"][-1]
    ladder = GAUSSIAN, "grid.cells=1201", "ladder.levels=2"
    f1, custom, euler = [bdnk.run(*ladder, *keys).fields()["eps"] for keys in (
        ["model.frame=F1"], ["model.a1=25", "model.a2=25/3"], ["model.equations=euler"])]
    exact = bdnk.run(GAUSSIAN, "grid.cells=2401", "model.frame=F1",
                     "scheme.reconstruction=weno5").fields()["eps"]
    assert float(row["spread"]) == pytest.approx(np.abs(f1 - custom).mean())
    assert float(row["euler_distance"]) == pytest.approx(np.abs((f1 + custom) / 2 - euler).mean())
    assert 1 < float(row["numerical_error"]) / np.abs(f1 - exact).mean() < 5  # two levels: a bound
    assert Path("g_frames/frames.png").exists()


def test_frames_takes_fields_that_euler_and_israel_stewart_lack(monkeypatch):
    monkeypatch.setattr(style, "save", lambda figure, path: None)
    assert main(["frames", "g.ini", "output.fields=Kn_u, vx, X_tt", "output.every=10",
                 "--frames", "F1,F2", "--israel-stewart"]) == 0
    row = csv_rows("g_frames/frames.csv")[-1]
    f1, f2, other = (Output(f"g_frames/{name}") for name in ("F1", "F2", "israel_stewart"))
    assert other.summary["equations"] == "israel_stewart"
    assert float(row["israel_stewart_distance"]) == pytest.approx(
        abs((f1.fields()["vx"] + f2.fields()["vx"]) / 2 - other.fields()["vx"]).mean())
    assert row["field"] == "vx" and 0 < float(row["spread"]) < float(row["euler_distance"])
    assert "Kn_u" in f1.fields()


FIREBALL = """
[eos]
type = hotqcd
[spacetime]
metric = milne
[grid]
x = -10*fm, 10*fm
y = -10*fm, 10*fm
cells = 31, 31
[initial]
T = 260*MeV*exp(-(x/(4*fm))^2 - (y/(5.5*fm))^2)
[scheme]
formulation = compact
reconstruction = mc
[regulator]
enabled = on
[freezeout]
T = 150*MeV
[time]
start = 0.6*fm
end = 20*fm
"""


@pytest.mark.parametrize("every", ["none", pytest.param("fm", marks=pytest.mark.validation)])
def test_frames_compares_the_spectra_of_runs_that_freeze_out(monkeypatch, every):
    monkeypatch.setattr(style, "save", lambda figure, path: None)
    Path("f.ini").write_text(FIREBALL)
    assert main(["frames", "f.ini", f"output.every={every}", "--frames", "F1,F2"]) == 0
    [pions] = [row for row in csv_rows("f_frames/flow.csv")
               if (row["species"], row["observable"]) == ("pi+", "dN_dy")]
    for name in "F1", "F2", "euler":
        assert pions[name] == next(row["dN_dy"] for row in csv_rows(f"f_frames/{name}/flow.csv")
                                   if row["species"] == "pi+")
    f1, f2, ideal, spread = (float(pions[name]) for name in ("F1", "F2", "euler", "spread"))
    assert 0 < spread == abs(f1 - f2) < 0.05 * (f1 - ideal)  # viscosity makes entropy
    assert Path("f_frames/frames.csv").exists() == (every != "none")


@pytest.mark.parametrize("keys", [
    ["initial.stress=ideal"], [],
    pytest.param(["initial.file=start.dat", "initial.scale=2"], marks=pytest.mark.validation)])
def test_frames_starts_israel_stewart_from_the_stress_of_bdnk(monkeypatch, keys):
    """At rest in Milne coordinates, BDNK has the Navier-Stokes stress whatever it is asked for."""
    monkeypatch.setattr(style, "save", lambda figure, path: None)
    Path("f.ini").write_text(FIREBALL.replace("[freezeout]\nT = 150*MeV\n", ""))
    Path("start.dat").write_text("x y eps\n" + "".join(
        f"{x} {y} {0.05 - x / 2000}\n" for x in (-60, 60) for y in (-60, 60)))
    command = ["frames", "f.ini", "time.end=0.7*fm", "output.every=fm", "grid.cells=11, 11", *keys,
               "--frames", "F2,F1", "--israel-stewart"]
    assert main(command) == 0
    ours, theirs = (Output(f"f_frames/{name}").fields(0) for name in ("F2", "israel_stewart"))
    assert (ours["Txx"] - ours["Tzz"]).max() > 0.05 * ours["Ttt"].max()
    for name in "Ttt", "Ttx", "Txx", "Txy", "Tzz":
        assert abs(ours[name] - theirs[name]).max() < 1e-4 * ours["Ttt"].max(), name
    if len(keys) > 1:
        assert main(command) == 0  # with nothing left to do


@pytest.mark.parametrize("words, cause", [(["--frames", "F1"], "two frames"),
                                          (["model.equations=euler"], "only BDNK"),
                                          (["output.every=none"], "snapshots")])
def test_frames_refuses_what_it_cannot_compare(capsys, words, cause):
    assert main(["frames", "g.ini", *words]) == 2
    assert cause in capsys.readouterr().err


def test_the_quick_paper_has_every_figure_and_the_main_results(monkeypatch):
    saved = []  # rendering would take longer than the runs; other tests cover it
    monkeypatch.setattr(style, "save", lambda figure, path: saved.append(path.name))
    assert main(["paper", "--quick"]) == 0
    assert saved[:14] == [f"figure_{number:02}.png" for number in range(1, 15)]
    ladders = {row["run"]: row for row in csv_rows("paper_quick/ladders.csv")}
    for name, order in (("gaussian_F2", 2), ("step_F2", 2), ("step_F2_limited", 1), ("euler", 1)):
        assert float(ladders[name]["Q_at_60"]) == pytest.approx(order, abs=0.35), name
    assert ladders["gaussian_20"]["first_order"] == "outside"
    gaps = [float(row["gaussian_to_pandya"]) for row in csv_rows("paper_quick/comparisons.csv")
            if row["field"] == "eps"]
    assert len(gaps) == 2 and max(gaps) < 4e-6
    assert len(paper_figures.pandya(30)["x"]) == 301


def test_bench_reports_what_it_ran():
    assert main(["bench", "strong", "accuracy", "--quick", "--cells", "2000", "-o", "b"]) == 0
    one, two = csv_rows("b/strong.csv")[:2]
    assert (one["ranks"], two["ranks"], two["cells"]) == ("1", "2", "2000")
    ratio = float(two["best_Mcell_steps_per_s"]) / float(one["best_Mcell_steps_per_s"])
    assert float(two["efficiency"]) == pytest.approx(ratio / 2)
    errors = {(row["case"], row["cells"]): float(row["error"])
              for row in csv_rows("b/accuracy.csv")}
    assert 3 < errors["minmod", "601"] / errors["minmod", "1201"] < 5
    assert errors["weno5", "301"] / errors["weno5", "601"] > 16
    assert sorted(os.listdir("b")) == ["accuracy.csv", "accuracy.png", "strong.csv", "strong.png"]


def test_bench_scales_the_users_own_grid(monkeypatch):
    monkeypatch.setattr(style, "save", lambda figure, path: None)
    assert main(["bench", "weak", "g.ini", "grid.y=0, 1", "grid.cells=2*20, 10", "time.end=0.5",
                 "output.every=0.1", "--quick"]) == 0
    assert [(row["case"], row["ranks"], row["cells"]) for row in csv_rows("bench/weak.csv")] == [
        ("g", "1", str(40 * 10)), ("g", "2", str(57 * 14))]


@pytest.mark.parametrize("words, cause", [(["strng"], "no benchmark"), (["a.b=1"], "one input"),
                                          (["size", "g.ini"], "only strong and weak")])
def test_bench_refuses_words_that_it_cannot_place(capsys, words, cause):
    assert main(["bench", *words]) == 2
    assert cause in capsys.readouterr().err


def test_a_speedup_ignores_changing_load_and_one_odd_round():
    one, two = ([{"cell_steps_per_second": rate} for rate in rates]
                for rates in ([10, 5, 20], [19, 9.5, 11]))
    assert speedup(two, one) == 1.9


@pytest.mark.validation
def test_the_other_benchmarks():
    assert main(["bench", "throughput", "size", "weak", "--quick"]) == 0
    assert all(float(row["median"]) > 0 for row in csv_rows("bench/throughput.csv"))
    assert [row["cells"] for row in csv_rows("bench/size.csv")] == ["4801", "48001", "480001"]
    assert [row["cells"] for row in csv_rows("bench/weak.csv")[:2]] == ["4801", "9602"]


def script(path, body):
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_text(f"#!/bin/sh\n{body}\n")
    path.chmod(0o755)


def test_the_launcher_finds_python_and_its_installation_through_a_link(tmp_path):
    prefix = tmp_path / "my prefix"
    shutil.copytree(ROOT / "tools" / "bdnk_tools", prefix / "share/bdnk/python/bdnk_tools")
    script(prefix / "share/bdnk/input/paper/gaussian.ini", "")
    script(prefix / "bin/bdnk", 'echo "installed solver got $2" >&2; exit 2')
    shutil.copy(LAUNCHER, prefix / "bin")
    (tmp_path / "link").symlink_to("my prefix/bin/bdnk-tools")
    script(tmp_path / "bare/python3", "exit 1")
    (tmp_path / "numpy.py").write_text("raise ImportError('a file in the working directory')")
    path = f"{tmp_path / 'bare'}:{Path(sys.executable).parent}:{BINARY.parent}:{os.defpath}"
    environment = {**os.environ, "PATH": path, "BDNK": ""}
    result = subprocess.run(["./link", "paper"], env=environment, capture_output=True, text=True,
                            timeout=TIMEOUT)
    assert f"installed solver got {prefix}/share/bdnk/input/paper/gaussian.ini" in result.stderr


def test_the_launcher_names_an_unfit_python(tmp_path):
    script(tmp_path / "python", "exit 1")
    result = subprocess.run([LAUNCHER, "--help"], env={**os.environ, "BDNK_PYTHON": "./python"},
                            capture_output=True, text=True, timeout=TIMEOUT)
    assert result.returncode == 2 and "h5py" in result.stderr
