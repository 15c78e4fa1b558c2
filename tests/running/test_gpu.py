"""The GPU's code gives what the processor's does. By default it runs on the host, behind the
stand-in for the driver in hosts/cuda.c. `tools/check gpu` sets BDNK_REAL_GPU, and takes a real one.
"""
import itertools
import os
import re
import shutil
import subprocess

import numpy as np
import pytest

from harness import BINARY, ROOT, SLOW, Output, Solver, assert_identical
from problems import COMPACT, DOOMED, GAUSSIAN, ISRAEL_STEWART, REGULATED, WENO

REAL = "BDNK_REAL_GPU" in os.environ
EMULATED = pytest.mark.skipif(REAL, reason="it needs the stand-in's faults or its log")
NEEDS_GPU = pytest.mark.skipif(not REAL, reason="too long without a real GPU")
GPU = "scheme.device=gpu"


@pytest.fixture
def bdnk(tmp_path, monkeypatch):
    if REAL:
        return Solver(tmp_path, spread=True)
    monkeypatch.setenv("LD_LIBRARY_PATH", str(BINARY.with_name("emulated")), prepend=":")
    return Solver(tmp_path, binary=BINARY.with_name("bdnk_emulated"))


LINE = ["grid.cells=61", "grid.x=-15, 15", "time.end=3", "output.every=1.5",
        "initial.eps=1 + 0.3*cos(pi*x/15 + 1)", "initial.vx=0.2*sin(pi*x/15)"]
PLANE = [*COMPACT, "grid.x=0, 10", "grid.y=0, 12", "grid.cells=13, 11", "time.start=1",
         "time.end=2", "output.every=0.5", "initial.eps=1 + 0.3*cos(pi*x/5 + pi*y/6)",
         "initial.vx=0.2*sin(pi*x/5)", "initial.vy=0.1*sin(pi*y/6)"]
SHAPES = {"2D": PLANE, "2D, vz": [*PLANE, "initial.vz=0.1*cos(pi*y/6)"],
          "3D": [*PLANE, "grid.z=0, 8", "grid.cells=10, 7, 6", "initial.vz=0.1*sin(pi*z/4)"]}
REGULATORS = {"plain": [], "repaired": [REGULATED, "regulator.knudsen=none", "regulator.bulk=none",
                                        "regulator.excess=none"], "cut": [REGULATED]}
KINDS = ["periodic", "outflow, reflecting", "fixed, outflow", "reflecting, absorbing"]
SCHEMES = [["scheme.reconstruction=minmod"], ["scheme.reconstruction=mc", "scheme.integrator=rk3"],
           [WENO], ["scheme.reconstruction=van_leer"], ["scheme.reconstruction=superbee"],
           ["scheme.reconstruction=minmod", "scheme.theta=1.5", "scheme.integrator=rk4"]]
HOTQCD = ["eos.type=hotqcd", "model.zeta_over_s=0.02"]
PLANS = {"conformal": LINE, "general": [*LINE, *HOTQCD],
         "general, vy": [*LINE, "eos.type=linear", "eos.cs2=0.2", "initial.vy=0.1*cos(pi*x/15)"],
         **{f"{shape}, {metric}, {regulator}":
            [*SHAPES[shape], f"spacetime.metric={metric}", *REGULATORS[regulator]]
            for shape in SHAPES for metric in ("minkowski", "milne") for regulator in REGULATORS}}


def edges(n, case):
    """Each axis has the kinds of edge after those of the one before it."""
    axes = [axis for axis in "xyz" if any(word.startswith(f"grid.{axis}=") for word in case)]
    return ["grid.absorbing_width=3",
            *(f"grid.boundary_{axis}={KINDS[(n + d) % 4]}" for d, axis in enumerate(axes))]


def assert_close(gpu, cpu, tolerance=1e-12):
    assert gpu.summary["device"] == "gpu" and cpu.summary["device"] == "cpu"
    assert gpu.summary["steps"] == cpu.summary["steps"] > 0
    assert len(gpu.snapshots) == len(cpu.snapshots)
    for ours, theirs in zip(gpu.levels(), cpu.levels(), strict=True):
        for name, values in theirs.items():
            scale = max(1, np.abs(values).max())
            np.testing.assert_allclose(ours[name], values, 0, tolerance * scale, err_msg=name)
    for name in cpu.history.dtype.names:
        if name.startswith(("energy", "momentum", "entropy")):
            np.testing.assert_allclose(gpu.history[name], cpu.history[name], 0,
                                       tolerance * cpu.history["energy"][0], err_msg=name)


def compare(bdnk, *overrides):
    alone = bdnk.run(GAUSSIAN, *overrides, GPU)
    assert_close(alone, bdnk.run(GAUSSIAN, *overrides))
    assert_identical(alone, bdnk.run(GAUSSIAN, *overrides, GPU, ranks=3))


@pytest.mark.parametrize("n, plan", list(enumerate(PLANS)))
def test_every_plan_agrees_with_the_processor(bdnk, n, plan):
    """The schemes, the edges and the equations of state take turns."""
    eos = HOTQCD if n > 2 and n % 5 < 2 else []
    compare(bdnk, *PLANS[plan], *SCHEMES[(n + n // 6) % 6], *edges(n, PLANS[plan]), *eos)


@SLOW
@pytest.mark.parametrize("plan", PLANS)
def test_every_combination_agrees_with_the_processor(bdnk, plan):
    for scheme, n in itertools.product(SCHEMES, range(4)):
        compare(bdnk, *PLANS[plan], *scheme, *edges(n, PLANS[plan]))


@pytest.mark.parametrize("overrides", [
    [*LINE, WENO, "grid.boundary=fixed", "initial.eps=1 + 0.1*cos(x/5 - t)"],
    [*LINE, "grid.boundary=absorbing", "initial.eps=1 + 0.1*cos(x/5 - t)"],
    [*PLANE, "spacetime.metric=milne", "grid.boundary_x=fixed, absorbing",
     "grid.boundary_y=fixed", "initial.eps=t^(-4/3)"],
    [*PLANE, "model.eta_over_s=0.001"], [*PLANE, "model.eta_over_s=2", "scheme.integrator=rk4"]],
    ids=["driven edge", "driven layer", "driven plane", "stiff", "explicit"])
def test_driven_edges_and_either_relaxation(bdnk, overrides):
    compare(bdnk, *overrides)


def test_ladder_gives_the_same_order(bdnk):
    gpu = bdnk.run(GAUSSIAN, *LINE, "ladder.levels=4", GPU, ranks=3)
    cpu = bdnk.run(GAUSSIAN, *LINE, "ladder.levels=4")
    assert_close(gpu, cpu)
    np.testing.assert_allclose(gpu.order("eps"), cpu.order("eps"), rtol=1e-7)


def observables(bdnk, output):
    subprocess.run([ROOT / "tools" / "bdnk-tools", "spectra", output.path], check=True,
                   capture_output=True)
    table = np.genfromtxt(output.path / "flow.csv", delimiter=",", names=True, dtype=None,
                          encoding=None)
    return np.array([table["dN_dy"], table["v2"]])


@pytest.mark.parametrize("grid", [
    pytest.param(["grid.x=-12*fm, 12*fm", "grid.y=-12*fm, 12*fm", "grid.cells=33, 33"],
                 id="coarse"),
    pytest.param([], marks=[SLOW, NEEDS_GPU], id="shipped")])
def test_collision_gives_the_same_hadrons(bdnk, grid):
    gpu, cpu = (bdnk.run(ROOT / "input" / "pbpb.ini", *grid, *device) for device in ([GPU], []))
    np.testing.assert_allclose(observables(bdnk, gpu), observables(bdnk, cpu), rtol=1e-3)
    assert gpu.summary["validity"]["overall"] == cpu.summary["validity"]["overall"]


@SLOW
@NEEDS_GPU
def test_papers_ladder_gives_the_same_order(bdnk):
    gpu, cpu = (bdnk.run(ROOT / "input" / "gaussian.ini", *device) for device in ([GPU], []))
    np.testing.assert_allclose(gpu.order("eps"), cpu.order("eps"), atol=1e-3)


@pytest.mark.parametrize("case", [LINE, [*PLANE, REGULATED]], ids=["1D", "2D"])
@pytest.mark.parametrize("first, second", [("gpu", "gpu"), ("gpu", "cpu"), ("cpu", "gpu")])
def test_a_run_resumes_on_either(bdnk, case, first, second):
    whole = bdnk.run(GAUSSIAN, *case, f"scheme.device={second}")
    part = bdnk.run(GAUSSIAN, *case, f"scheme.device={first}", "time.max_steps=3")
    result = bdnk("resume", part.path, f"scheme.device={second}", "time.max_steps=none", ranks=2)
    assert ("round-off will differ" in result.stderr) == (first != second)
    if first == second:
        assert_identical(part, whole)
    np.testing.assert_allclose(part.fields()["eps"], whole.fields()["eps"], rtol=1e-12)


@pytest.mark.parametrize("ranks", [1, 3])
@pytest.mark.parametrize("case", [
    DOOMED, ["initial.eps=x < 0 ? 1e4 : 1e-4", "initial.vx=x < 0 ? -0.9 : 0.9"]],
    ids=["boundary", "interior"])
def test_an_unphysical_state_is_explained_as_on_the_processor(bdnk, case, ranks):
    gpu, cpu = (bdnk.run(GAUSSIAN, *case, *device, status=1, ranks=ranks) for device in ([GPU], []))
    ours, theirs = (re.search(r"bdnk: error.*", run.stderr)[0] for run in (gpu, cpu))
    assert ours == theirs and "t = " in ours
    assert (gpu.path / "failure.h5").exists() == (cpu.path / "failure.h5").exists()


@pytest.mark.parametrize("overrides", [
    ["model.equations=euler"], COMPACT,
    [*PLANE, ISRAEL_STEWART], [*PLANE, "scheme.formulation=flux"],
    ["spacetime.metric=milne", "time.start=1"],
    [*PLANE, "spacetime.metric=rindler", "grid.x=5, 15"],
    ["grid.coordinates=spherical", "grid.x=0, 75"]])
def test_anything_else_is_refused_with_what_is_supported(bdnk, overrides):
    output = bdnk.run(GAUSSIAN, *overrides, GPU, status=2)
    assert "flux formulation in 1D" in output.stderr and "Milne" in output.stderr
    assert not output.path.exists()


@EMULATED
def test_a_build_without_it_says_how_to_get_it(tmp_path):
    assert "-DBDNK_GPU=ON" in Solver(tmp_path).run(GAUSSIAN, GPU, status=2).stderr


@EMULATED
@pytest.mark.parametrize("name, value, words", [
    ("LD_LIBRARY_PATH", None, "driver cannot be loaded|no GPU can be used"),
    ("CUDA_GPUS", "0", "no GPU can be used: no device"),
    ("CUDA_BYTES", "20000",
     r"needs .* GB of a GPU's memory on one rank, where 2e-05 GB were free")])
def test_a_start_without_enough_of_a_gpu_loses_nothing(bdnk, monkeypatch, name, value, words):
    part = bdnk.run(GAUSSIAN, "time.max_steps=3")
    before = {path.name: path.read_bytes() for path in part.path.iterdir()}
    monkeypatch.setenv(name, value or os.environ[name].partition(":")[2])
    for command in (["resume", part.path, "time.max_steps=none"],
                    ["run", "run1.ini", "output.directory=run1", "--overwrite"]):
        assert re.search(words, bdnk(*command, GPU, ranks=3, status=2).stderr)
        assert before == {path.name: path.read_bytes() for path in part.path.iterdir()}


@EMULATED
@pytest.mark.parametrize("ranks, levels", [(1, 1), (3, 1), (3, 3)])
def test_a_failed_launch_on_one_rank_keeps_the_checkpoint(bdnk, monkeypatch, ranks, levels):
    case = [GPU, f"ladder.levels={levels}", "grid.cells=101", "time.end=40"]
    whole, part = bdnk.run(GAUSSIAN, *case), bdnk.run(GAUSSIAN, *case, "time.max_steps=3")
    with monkeypatch.context() as faulty:
        faulty.setenv("CUDA_GPUS", str(ranks))
        faulty.setenv("CUDA_FAILING_LAUNCH", "120")
        result = bdnk("resume", part.path, "time.max_steps=none", ranks=ranks, status=1)
    assert "the GPU has failed: illegal address" in result.stderr
    assert "unphysical" not in result.stderr and not (part.path / "failure.h5").exists()
    bdnk("resume", part.path, "time.max_steps=none")
    assert_identical(Output(part.path), whole)


def logged(bdnk, monkeypatch, *overrides, ranks=1):
    """For each rank: its GPU, the bytes that it took there, and those that it fetched."""
    log = bdnk.directory / f"{bdnk.runs}.log"
    monkeypatch.setenv("CUDA_LOG", str(log))
    output = bdnk.run(GAUSSIAN, GPU, *overrides, ranks=ranks)
    return output, np.loadtxt(log, ndmin=2).T


@EMULATED
def test_ranks_share_out_the_gpus_of_their_node(bdnk, monkeypatch):
    monkeypatch.setenv("CUDA_GPUS", "2")
    assert sorted(logged(bdnk, monkeypatch, *LINE, ranks=3)[1][0]) == [0, 0, 1]


@EMULATED
def test_the_state_stays_on_the_gpu(bdnk, monkeypatch):
    """The report's samples fetch it, and their number does not grow with that of the steps."""
    case = ["grid.cells=2001", "time.end=10", "output.series_every=none"]
    output, (_, _, fetched) = logged(bdnk, monkeypatch, *case, "scheme.cfl=0.1")
    assert 0 < fetched[0] / (2001 * 6 * 8) < 0.2 * output.summary["steps"]


@EMULATED
@pytest.mark.parametrize("case", [
    ["grid.cells=20001", "ladder.levels=3", WENO, "grid.boundary=absorbing"],
    [*COMPACT, *HOTQCD, REGULATED, "grid.y=0, 75", "grid.z=0, 75", "grid.cells=24, 20, 20"]],
    ids=["1D", "3D"])
def test_check_counts_the_gpus_memory(bdnk, monkeypatch, case):
    _, (_, used, _) = logged(bdnk, monkeypatch, *case, "time.max_steps=1")
    said = re.search(r"# GPU memory: (\S+) MB", bdnk("check", "run1.ini", *case, GPU).stdout)
    assert float(said[1]) * 1e6 == pytest.approx(used[0], rel=0.05)


@EMULATED
def test_the_benchmark_takes_the_devices_in_turn(bdnk):
    said = subprocess.run([ROOT / "tools" / "bdnk-tools", "bench", "gpu", "--quick", "--bdnk",
                           bdnk.binary], cwd=bdnk.directory, check=True, capture_output=True)
    rows = (bdnk.directory / "bench" / "gpu.csv").read_text().splitlines()[1:]
    assert ["GPU" in row for row in rows] == [False, True] * 2 and b"the host's" in said.stdout


@SLOW
@EMULATED
def test_it_compiles_for_a_gpu(tmp_path):
    """Every plan must become PTX that calls nothing. Where ptxas is at hand, it takes three."""
    def call(*command):
        subprocess.run(command, check=True, cwd=tmp_path, timeout=1800, stdin=subprocess.DEVNULL)

    call("cmake", ROOT, "-DBDNK_GPU=ON", f"-DBDNK_KERNELS_FROM={BINARY.parent}")
    call("cmake", "--build", ".", "--target", "bdnk", "--parallel", "2")
    files = sorted(tmp_path.glob("gpu/*.ptx"))
    assert len(files) == len(PLANS)
    for code in (file.read_text() for file in files):
        assert code.count(".entry entry_") == 6 and ".extern" not in code and "call" not in code
        assert code.encode() in (tmp_path / "bdnk").read_bytes()
    if shutil.which("ptxas"):
        for file in files[-4], files[-3], files[-2]:
            call("ptxas", "-arch=sm_90", file)
