"""The command line, the input's rules, and the form of the output."""
import os
import pty
import re
import subprocess
from concurrent.futures import ThreadPoolExecutor

import h5py
import numpy as np
import pytest

from harness import ROOT, TIMEOUT, Output, assert_identical
from problems import GAUSSIAN


@pytest.fixture
def source(bdnk):
    path = bdnk.directory / "case.ini"
    path.write_text(GAUSSIAN)
    return path


@pytest.mark.parametrize("overrides, words", [
    (["grid.cell=3"], "did you mean grid.cells"),
    (["model.cfl=0.3"], "did you mean scheme.cfl"),
    (["model.frame=F5"], "F1, F2, F3, F4"),
    (["scheme.reconstruction=minmud"], "did you mean minmod"),
    (["scheme.theta=2.5"], ">= 1 and <= 2"),
    (["scheme.cfl="], "expected a number > 0"),
    (["scheme.cfl=0.1", "scheme.CFL=0.2"], "repeated"),
    (["grid.cells=30, 10"], "one count per resolved axis"),
    (["grid.cells=10.5"], "whole numbers"),
    (["grid.x=5, -5"], "rising order"),
    (["grid.boundary=periodic, outflow"], "both sides or on neither"),
    (["time.end=-1"], "later than time.start"),
    (["time.wall_limit=1:30"], "h:mm:ss"),
    (["output.every=1e-7"], "the limit is"),
    (["output.fields=eps, vy"], 'no field "vy"'),
    (["initial.eps=0.1 - exp(-x^2)"], "must be positive"),
    (["initial.eps=1 + y"], "grid.y is not given"),
    (["initial.vx=x/10"], "the speed of light"),
    (["initial.vx=0.8", "initial.vy=0.8"], "the speed of light"),
    (["initial.eps=1", "initial.T=1"], "only one of them"),
    (["model.a1=5"], "needs model.a1, with model.a2 or model.c_plus"),
    (["model.a1=3", "model.a2=30"], "unstable"),
    (["model.a1=5", "model.a2=3"], "acausal"),
    (["model.a1=10", "model.c_plus=0.6"], "must exceed"),
    (["model.a1=10", "model.c_plus=1.1"], "acausal"),
    (["model.eta_over_s=0"], "euler"),
    (["model.eta_over_s=T - 0.4"], "at T = 0.316"),
    (["eos.type=linear", "eos.cs2=0.5"], "model.frame = F3 would work"),
    (["eos.type=linear", "eos.cs2=0.8"], "model.a1 = 200 with model.a2 = 200 would work"),
    (["eos.type=table"], "needs eos.file"),
    (["spacetime.metric=milne"], "t > 0"),
    (["spacetime.metric=rindler"], "x > 0"),
    (["spacetime.metric=flrw", "spacetime.scale_factor=5 - t"], "fails at t = 5"),
    (["spacetime.metric=schwarzschild", "grid.x=3, 9", "initial.vy=0.1"], "radial"),
    (["spacetime.metric=rindler", "grid.x=3, 9", "grid.boundary=periodic"], "outflow, fixed"),
    (["constants.a=b", "constants.b=2*a"], "in terms of itself"),
    (["constants.pi=3"], "pi"),
    (["grid.cells"], "section.key=value"),
    (["--force"], "unknown option --force")])
def test_bad_input_is_refused_before_any_work(bdnk, source, overrides, words):
    assert words in bdnk("run", source, *overrides, status=2).stderr
    assert list(bdnk.directory.iterdir()) == [source]


def test_an_error_names_its_line_once(bdnk, source):
    source.write_text(GAUSSIAN + "[scheme]\nthetta = 1\n")
    stderr = bdnk("run", source, status=2, ranks=3).stderr
    assert stderr.count("case.ini:10: unknown key scheme.thetta; did you mean scheme.theta?") == 1


@pytest.mark.parametrize("text, words", [
    ("# nothing\n", "is empty"), (GAUSSIAN.replace("end", "start"), "time.end is required")])
def test_what_is_missing_is_named_with_the_file(bdnk, source, text, words):
    source.write_text(text)
    assert re.search(f"case.ini.*{words}", bdnk("check", source, status=2).stderr)


def test_bad_data_on_one_rank_stop_all(bdnk, source):
    stderr = bdnk("run", source, "initial.eps=x > 70 ? -1 : 1", status=2, ranks=4).stderr
    assert stderr.count("must be positive") == 1 and "x = 70.5" in stderr


@pytest.mark.parametrize("overrides, words", [
    (["scheme.cfl=3", "time.end=60"], r"unphysical state at t = \S+, x = .*(C_t|Ttt).*scheme.cfl"),
    (["grid.boundary=fixed", "initial.eps=x > 75 && t > 1 ? -1 : 1"], "fixed boundary.*positive"),
    (["model.eta_over_s=T < 0.35 ? -1 : 0.1", "initial.T=0.4", "initial.vx=0.5*tanh((x - 50)/5)"],
     r"x = \S+ .*temperature is T = 0.3\d* GeV.*eta/s = -1")])
def test_a_failure_ends_all_ranks_and_says_why(bdnk, overrides, words):
    output = bdnk.run(GAUSSIAN, *overrides, ranks=3, status=1)
    assert len(re.findall(words, output.stderr)) == 1
    assert output.summary["status"] == "failed" and (output.path / "failure.h5").exists()


@pytest.mark.parametrize("overrides, words", [
    (["model.damping=1"], "model.damping is not used"),
    (["eos.cs2=0.2"], "eos.cs2 is not used"),
    (["constants.widht=3"], "constants.widht is not used"),
    (["initial.eps=1 + exp(-(x/0.6)^2)"], "does not resolve the initial data"),
    (["grid.boundary=periodic", "initial.eps=2 + x/75"], "does not resolve the initial data")])
def test_warnings(bdnk, source, overrides, words):
    assert words in bdnk("check", source, *overrides).stderr


def test_a_column_that_the_model_lacks_gets_a_warning(bdnk, source):
    (bdnk.directory / "start.txt").write_text("x eps rho\n-75 1 0.1\n75 2 0.1\n")
    assert "not used: rho" in bdnk("check", source, "initial.file=start.txt").stderr


def test_check_describes_the_run_and_writes_nothing(bdnk, source):
    result = bdnk("check", source, "constants.D=2.D0", "constants.A=D/2", "initial.T=A",
                  "MODEL.A1=25/4", "model.c_plus=1")
    assert result.stderr == "" and list(bdnk.directory.iterdir()) == [source]
    for words in "a2 = 3.57143", "c- = 0.200000", "dt = 0.1809 ", "ranks: at most 150", "T = A":
        assert words in result.stdout
    assert "\neps = 0.1" not in result.stdout


def test_check_sizes_a_run_that_no_machine_here_could_hold(bdnk, source):
    box = [source, "grid.y=-75, 75", "grid.z=-75, 75", "grid.cells=4001, 4001, 4001",
           "initial.eps=1", "output.fields=eps"]
    sized = bdnk("check", *box, "--ranks", 8000).stdout
    steps = int(re.search(r"about (\d+) steps", sized)[1])
    assert steps == pytest.approx(10 / float(re.search(r"first dt = (\S+)", sized)[1]), rel=0.1)
    megabytes = float(re.search(r"memory: (\S+) MB per rank on 8000 ranks", sized)[1])
    assert 1 < megabytes * 1e6 / (2 * 20 * 8 * 200**3) < 1.5
    assert f"11 snapshots of {8 * 4001**3 / 1e9:.1f} GB" in sized
    hours, speed = map(float, re.search(r"time: (\S+) core-hours.* (\S+) cell-", sized).groups())
    assert hours == pytest.approx(steps * 4001**3 / speed / 3600, rel=0.08)
    plain = bdnk("check", *box)
    assert "warning: the run needs" in plain.stderr and "core-hours" in plain.stdout
    assert "the run needs" in bdnk("run", *box, status=2).stderr


@pytest.mark.parametrize("arguments, words", [
    (["--ranks"], "positive whole number"), (["--ranks=0"], "positive whole number"),
    (["--ranks", "1e3"], "positive whole number"), (["--ranks", "151"], "at most 150 ranks"),
    (["--ranks=2", "initial.eps=x"], "must be positive")])
def test_check_refuses_what_it_cannot_size(bdnk, source, arguments, words):
    assert words in bdnk("check", source, *arguments, status=2).stderr


@pytest.mark.parametrize("overrides, advised", [
    (["model.eta_over_s=1e-3"], True), (["model.eta_over_s=1e-3", "--ranks=4"], True), ([], False),
    (["model.eta_over_s=1e-3", "scheme.formulation=compact"], False),
    (["spacetime.metric=milne", "time.start=0.1"], False)])
def test_check_advises_where_relaxation_sets_the_step(bdnk, source, overrides, advised):
    advice = re.search("# advice: .*scheme.formulation", bdnk("check", source, *overrides).stdout)
    assert bool(advice) == advised


def test_messages_in_fm_and_mev(bdnk, source):
    milne = ["output.message_units=fm", "spacetime.metric=milne", "time.start=fm", "time.end=2*fm",
             "grid.x=-15*fm, 15*fm"]
    run = bdnk.run(GAUSSIAN, *milne)
    assert "t = 1 fm to 2 fm" in run.stderr and "finished at t = 2 fm" in run.stderr
    assert not re.search(r"\b[tx] = [-+.\de]+(?![-+.\de]| fm)", run.stderr)
    assert run.summary["time"] == pytest.approx(2 / 0.1973269804593025)
    stdout = bdnk("check", source, *milne, "grid.z=-1, 1", "grid.cells=301, 5").stdout
    assert "spacing 0.1 fm x 0.5," in stdout and "T = 316.228 MeV to" in stdout


@pytest.mark.parametrize("overrides, kernel", [
    ([], "conformal"), (["initial.vy=0", "eos.type=linear", "model.zeta_over_s=0"], "conformal"),
    (["scheme.kernel=general"], "general"), (["model.eta_over_s=T"], "general"),
    (["model.zeta_over_s=1e-3"], "general"), (["model.zeta_over_s=1 - T"], "general"),
    (["eos.type=linear", "eos.cs2=0.333"], "general"), (["eos.type=hotqcd"], "general"),
    (["initial.vz=0.1*exp(-x^2/25)"], "general"), (["grid.y=0, 1", "grid.cells=301, 4"], "general"),
    (["spacetime.metric=milne", "time.start=1"], "general")])
def test_fast_kernel_runs_only_where_it_applies(bdnk, source, overrides, kernel):
    assert f"# kernel: {kernel}," in bdnk("check", source, *overrides).stdout


@pytest.mark.parametrize("overrides, times", [
    (["output.every=0.1", "time.end=0.3"], [0, 0.1, 0.2, 0.3]),
    (["output.every=4", "time.start=1"], [1, 5, 9, 10]),
    (["output.every=0.5", "time.start=-1", "time.end=0.5"], [-1, -0.5, 0, 0.5]),
    (["output.every=none"], [])])
def test_output_lands_on_its_times(bdnk, overrides, times):
    output = bdnk.run(GAUSSIAN, *overrides)
    assert [output.fields(n)["t"] for n in range(len(output.snapshots))] == times
    rows = output.history["t"]
    assert set(times) <= set(rows) and np.diff(rows).min() > 1e-3


def test_every_bound_on_the_step_halves(bdnk, source):
    for bound in "scheme.cfl=0.5", "model.eta_over_s=1e-3", "time.max_dt=0.01":
        stdout = bdnk("check", source, "ladder.levels=3", bound).stdout
        steps = np.array(re.findall(r"first dt = (\S+)", stdout), dtype=float)
        np.testing.assert_allclose(steps[:-1] / steps[1:], [2, 2], rtol=1e-3)


def test_the_stored_input_runs_again(bdnk, source):
    bdnk("run", source, "constants.A=0.3", "initial.vx=A*exp(-(x/9)^2)", "output.fields=eps, VX")
    first = Output(bdnk.directory / "case")
    with h5py.File(first.snapshots[0]) as file:
        assert set(file) == {"input", "x", "eps", "vx"} and file.attrs["format_version"] == 3
        assert file["eps"].attrs["units"] == b"GeV^4"
        assert_identical(first, bdnk.run(file["input"][()].decode()))


def test_a_snapshot_continues_as_initial_data(bdnk):
    fine = ["scheme.reconstruction=weno5", "grid.cells=1201"]
    whole = bdnk.run(GAUSSIAN, *fine)
    rest = bdnk.run(GAUSSIAN, *fine, f"initial.file={whole.snapshots[5]}", "time.start=5", ranks=2)
    assert abs(rest.fields()["eps"] - whole.fields()["eps"]).max() < 1e-7


def test_ideal_start_has_a_perfect_fluids_densities(bdnk):
    start = bdnk.run(GAUSSIAN, "initial.stress=ideal", "initial.vx=0.5*sin(x/5)").fields(0)
    momentum = 4 / 3 * start["eps"] * start["vx"] / (1 - start["vx"]**2)
    assert abs(start["Ttx"] - momentum).max() < 1e-14 and abs(start["A_ratio"]).max() > 1e-4


def test_initial_gradients_are_of_high_order(bdnk):
    output = bdnk.run(GAUSSIAN, "grid.x=0, 4", "grid.cells=21", "initial.T=2 + sin(x)",
                      "ladder.levels=2", "time.end=0.01")
    coarse, fine = (abs(level["X_xt"] + np.cos(level["x"])).max() for level in output.levels(0))
    assert fine < 2e-9 and coarse / fine > 2**7


def test_the_manual_lists_every_key(bdnk):
    manual = (ROOT / "docs" / "input.md").read_text()
    keys = re.findall(r"^(\w+\.\w+)(?: = (.*))?$", bdnk("keys").stdout, re.MULTILINE)
    assert len(keys) > 50
    for key, default in keys:
        assert f"| `{key}` | {default}".rstrip() in manual


def test_a_terminal_gets_a_bar(bdnk, source):
    screen, terminal = pty.openpty()
    command = bdnk.command("run", source, "time.wall_limit=2", "time.end=1e7", ranks=2)
    subprocess.run(command, cwd=bdnk.directory, stderr=terminal, stdin=subprocess.DEVNULL,
                   timeout=TIMEOUT, check=True)
    assert re.search(rb"\r\[[# ]+\] +\d+% .* left", os.read(screen, 4096))
    os.close(screen)
    os.close(terminal)


def test_lone_runs_do_not_disturb_each_other(bdnk):
    with ThreadPoolExecutor(4) as pool:
        versions = set(pool.map(lambda _: bdnk("--version").stdout, range(24)))
    assert len(versions) == 1 and re.fullmatch(r"bdnk \d+\.\d+\.\d+\n", versions.pop())
