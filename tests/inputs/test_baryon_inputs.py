"""How a fluid with baryons starts, restarts and is refused."""
import numpy as np
import pytest

from harness import assert_identical
from interruptions import assert_same_run
from problems import EULER, GAUSSIAN, ISRAEL_STEWART, REGULATED

BOX = """
[eos]
type = ideal_gas
gamma = 4/3
[grid]
x = 0, 20
cells = 40
boundary = periodic
[initial]
T = 0.3 + 0.03*cos(pi*x/10)
n = 1 + 0.2*sin(pi*x/10)
vx = 0.3 + 0.1*sin(pi*x/10 + 1)
[time]
end = 4
[output]
every = 2
"""
MATTER = {"gas": ["model.eta=0.1*P", "model.heat_conductivity=0.1"],
          "plasma": ["eos.type=quark_gluon", "initial.mu=0.9*sin(pi*x/10)",
                     "model.baryon_diffusion=0.05*T^2"]}


@pytest.mark.parametrize("matter", MATTER)
def test_every_pair_of_quantities_gives_the_same_start(bdnk, matter):
    first = bdnk.run(BOX, *MATTER[matter], "time.max_steps=0").fields()
    keys = [key for key in MATTER[matter] if not key.startswith("initial")]
    for pair in ["T n", "T mu", "eps n", "P n", *["eps mu", "P mu"] * (matter == "plasma")]:
        names = ["x", "vx", *pair.split()]
        np.savetxt(bdnk.directory / "start.dat", np.transpose([first[name] for name in names]),
                   header=" ".join(names))
        again = bdnk.run(BOX, *keys, "initial.file=start.dat", "time.max_steps=0").fields()
        for name in "T", "mu", "n", "eps", "Ttt", "Jt":
            assert abs(again[name] - first[name]).max() < 1e-11, (pair, name)


@pytest.mark.parametrize("matter", MATTER)
def test_a_snapshot_carries_on(bdnk, matter):
    whole = bdnk.run(BOX, *MATTER[matter])
    keys = [key for key in MATTER[matter] if not key.startswith("initial")]
    rest = bdnk.run(BOX, *keys, f"initial.file={whole.snapshots[1]}", "time.start=2")
    for name in "Ttt", "Jt", "n", "P":
        assert abs(rest.fields(0)[name] - whole.fields(1)[name]).max() < 1e-12
        assert abs(rest.fields()[name] - whole.fields()[name]).max() < 2e-5
    assert "drops" not in rest.stderr


def test_the_landau_frame_has_the_navier_stokes_diffusion_current(bdnk):
    """To first order it is -kappa grad(mu/T)."""
    at = bdnk.run(BOX, *MATTER["plasma"], "initial.vx=0", "initial.T=0.3", "grid.cells=400",
                  "model.baryon_diffusion=0.005*T^2", "model.eta_over_s=0.008").fields()
    expected = -0.005 * at["T"]**2 * np.gradient(at["mu"] / at["T"], at["x"])
    assert abs(at["diffusion_x"] - expected).max() < 0.02 * abs(expected).max()
    gamma = 1 / np.sqrt(1 - at["vx_landau"]**2)
    assert at["n_landau"] == pytest.approx(gamma * (at["Jt"] - at["vx_landau"] * at["Jx"]),
                                           abs=1e-14)
    s = (at["eps"] + at["P"] - at["mu"] * at["n"]) / at["T"]
    assert at["entropy"] == pytest.approx(gamma * s, rel=1e-3)


def test_a_run_without_baryons_ignores_their_columns(bdnk):
    (bdnk.directory / "start.dat").write_text("x eps n mu P\n-75 1 2 nan 9\n75 1 2 0 9\n")
    run = bdnk.run(GAUSSIAN, "initial.file=start.dat", "time.max_steps=0")
    assert "not used: n, mu, P" in run.stderr and "n" not in run.fields()


@pytest.mark.parametrize("matter, keys", [
    ("gas", ["grid.y=0, 10", "grid.cells=20, 9", "initial.vy=0.1*cos(pi*y/5)", REGULATED]),
    ("gas", [EULER, "grid.boundary=absorbing, reflecting", "ladder.levels=3"]),
    ("plasma", ["grid.boundary=fixed, outflow", "initial.vy=0.2", "spacetime.metric=flrw",
                "spacetime.scale_factor=1 + t/20", "scheme.reconstruction=weno5"])])
def test_ranks_and_restarts_keep_the_bits(bdnk, matter, keys):
    whole = bdnk.run(BOX, *MATTER[matter], *keys)
    parts = bdnk.run(BOX, *MATTER[matter], *keys, "time.max_steps=5", ranks=3)
    bdnk("resume", parts.path, "time.max_steps=none", ranks=2)
    assert_identical(whole, parts)
    assert_same_run(whole, parts)
    assert abs(whole.history["baryons_drift"]).max() < 1e-12


@pytest.mark.parametrize("keys, status, cause", [
    (["scheme.formulation=flux"], 2, "takes only compact"),
    ([ISRAEL_STEWART], 2, "takes only bdnk or euler"),
    (["freezeout.T=0.1"], 2, "none with baryons"),
    (["model.eta_over_s=0.1"], 2, "arbitrary constant"),
    (["eos.type=quark_gluon", "model.eta_over_s=0.1", "model.eta=P"], 2, "keep only one"),
    (["eos.gamma=2.5"], 2, "faster than light"),
    (["eos.gamma=5/3", "initial.T=5"], 2, "model.frame = F4 would work"),
    (["eos.gamma=5/3", "initial.T=0.5", "initial.vx=0.8*sin(pi*x/10)", "time.end=20"], 1,
     "model.frame = F4 would work"),
    (["initial.eps=0.9"], 2, "even at T = 0"),
    (["eos.type=quark_gluon", "initial.eps=0.9"], 2, "even at T = 0"),
    (["initial.n=0"], 2, "vacuum needs regulator.enabled"),
    (["initial.P=1", "initial.mu=1"], 2, "a gas needs n"),
    (["model.heat_conductivity=1 - n"], 2, "finite and not negative"),
    (["eos.type=quark_gluon", "eos.c=0", "initial.mu=5"], 2, "not convex")])
def test_what_cannot_run_is_named(bdnk, keys, status, cause):
    assert cause in bdnk.run(BOX, *keys, status=status).stderr


@pytest.mark.parametrize("keys", [[], [ISRAEL_STEWART]])
def test_a_viscosity_may_be_given_as_such_without_baryons(bdnk, keys):
    ratio = bdnk.run(GAUSSIAN, *keys, "model.eta_over_s=0.1", "model.zeta_over_s=0.02").fields()
    direct = bdnk.run(GAUSSIAN, *keys, "model.eta=0.1*w/T", "model.zeta=0.06*cs2*s").fields()
    assert abs(ratio["eps"] - direct["eps"]).max() < 1e-12
