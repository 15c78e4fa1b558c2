"""The baryon current, against the spectral solver, dispersion relations and exact solutions."""
import numpy as np
import pytest

from exact import FRAMES, gas_shock, michel
from harness import ROOT, SLOW, orders
from problems import (COMPACT, EULER, MC, MOVING_WAVE, NO_SERIES, REGULATED, WENO, errors, save,
                      solve)
from spectral.baryons import ChargedFluid, IdealGas, QuarkGluon, dispersion

BLAST = ROOT / "input" / "gas_blast.ini"
GAS = "eos.type=ideal_gas", "eos.gamma=4/3"
CASES = {"gas_heat": (9.0e-6, 6.9e-6), "gas_moving": (2.4e-4, 1.1e-4),
         "quark_diffusion": (2.0e-5, 1.7e-6), "quark_moving": (6.0e-6, 5.9e-6)}


def order(output, name):
    """From the last snapshots of three levels in one periodic dimension."""
    coarse, middle, fine = (level[name] for level in output.levels()[-3:])
    return orders([abs(coarse - middle[::2]).mean(), abs(middle - fine[::2]).mean()])[0]


@pytest.mark.parametrize("case", CASES)
def test_the_references_converge(bdnk, case):
    """The bounds on 512 cells are 1.2 times the errors of an independent code with this scheme."""
    output = solve(bdnk, case, "grid.cells=256", "ladder.levels=3", "output.series_every=5")
    error = errors(output, case)
    for name, bound in zip(("eps", "n"), CASES[case]):
        assert error[name][1] < 1.2 * bound
    for name in error:  # the limiter clips the extrema of T, whose error is ten times smaller
        assert orders(error[name]).mean() > (1.65 if name == "T" else 1.8), name
    history = output.history
    assert abs(history["baryons_drift"]).max() < 1e-14 * abs(output.fields()["Jt"]).sum()
    produced = np.trapz(history["entropy_production"], history["t"])
    assert history["entropy"][-1] - history["entropy"][0] == pytest.approx(produced, rel=0.25)


def test_a_flow_in_two_dimensions(bdnk):
    error = errors(solve(bdnk, "gas_2d", "grid.cells=32, 32", "ladder.levels=3", NO_SERIES),
                   "gas_2d")
    assert error["eps"][-1] < 2.2e-5
    assert min(orders(values).min() for values in error.values()) > 1.8


@pytest.mark.parametrize("cells", [16, pytest.param(32, marks=SLOW)])
def test_a_flow_along_the_diagonal_of_a_cube(bdnk, cells):
    """Its phase is (x + y + z) / sqrt(3), so each side is sqrt(3) times the length of the line."""
    def keys(phase):
        return [f"initial.T=0.2*(1 + 0.2*cos(pi*{phase}/20))",
                f"initial.n=1 + 0.2*sin(pi*{phase}/20)", "time.end=8", NO_SERIES]

    line = solve(bdnk, "gas_heat", *keys("x"), "initial.vx=0.1*sin(pi*x/20 + 1)", "grid.cells=4096")
    phase = "(x + y + z)/sqrt(3)"
    cube = solve(bdnk, "gas_heat", *keys(phase), *(f"grid.{axis}=0, 40*sqrt(3)" for axis in "xyz"),
                 *(f"initial.v{axis}=0.1/sqrt(3)*sin(pi*{phase}/20 + 1)" for axis in "xyz"),
                 f"grid.cells={cells}, {cells}, {cells}", "ladder.levels=2",
                 "output.fields=eps, n, Jt")
    for name in "eps", "n", "Jt":
        error = [abs(level[name][0, 0] - line.fields()[name][::4096 // len(level["x"])]).mean()
                 for level in cube.levels()]
        assert error[1] < 0.25 / cells**2 and orders(error)[0] > 1.8, name


@pytest.mark.parametrize("keys", [[], [REGULATED, "model.eta_over_s=1"]])
def test_the_plasma_without_baryons_is_the_conformal_fluid(bdnk, keys):
    conformal = bdnk.run(MOVING_WAVE, *COMPACT, *keys).fields()
    plasma = bdnk.run(MOVING_WAVE, MC, "eos.type=quark_gluon", "eos.a=10/3", *keys,
                      "model.baryon_diffusion=0 * T^2" if keys
                      else "model.baryon_diffusion=T^2").fields()
    assert not plasma["n"].any()
    for name in "eps", "vx", "Txx", "T_landau", "entropy", "entropy_production":
        assert abs(plasma[name] - conformal[name]).max() < 1e-9, name


@pytest.mark.parametrize("case, key, unit", [("gas_heat", "heat_conductivity", "n"),
                                             ("quark_diffusion", "baryon_diffusion", "T^2")])
@pytest.mark.parametrize("sizes", [
    [(0.3, 0.3), (1e-3, 0), (0, 1e-3), (0, 0)],
    pytest.param([(eta, kappa) for eta in (0.3, 0.03, 1e-3, 1e-6, 0)
                  for kappa in (0.3, 0.03, 1e-3, 1e-6, 0)], marks=SLOW)])
def test_the_order_and_the_steps_hold_down_to_no_dissipation(bdnk, case, key, unit, sizes):
    steps = []
    for eta, kappa in sizes:
        output = solve(bdnk, case, f"model.eta={eta}*P/T", f"model.{key}={kappa}*{unit}",
                       f"grid.cells={256 if len(sizes) < 5 else 512}", "ladder.levels=3",
                       "time.end=10", NO_SERIES)
        assert min(order(output, "eps"), order(output, "n")) > 1.8, (eta, kappa)
        steps.append(output.summary["steps"])
    assert max(steps) < 1.1 * min(steps)


@pytest.mark.parametrize("v", [0, 0.6])
@pytest.mark.parametrize("case, eos, T, charge, name", [
    ("gas_heat", IdealGas(5 / 3, 1), 0.2, 1, "n"),
    ("quark_diffusion", QuarkGluon(), 0.4, 1.2, "mu")])
def test_sound_heat_and_diffusion_modes(bdnk, case, eos, T, charge, name, v):
    """The three slow rates come from the map that takes small waves from one time to the next."""
    fluid = ChargedFluid(eos, *FRAMES["F2"], lambda m: 0.1 * m.P, lambda m: 0.03 * m.P,
                         lambda m: 0.02 * m.T**2)
    k, gamma, s = np.pi / 20, 1 / np.sqrt(1 - v * v), np.polynomial.Polynomial([0, 1])
    roots = dispersion(fluid.medium(np.log(T), eos.nu(T, charge)), gamma * (s + 1j * k * v),
                       gamma * (1j * k + v * s)).roots()
    waves = []
    for disturbed in "T", name, "vx":
        output = solve(bdnk, case, "model.eta=0.1*P", "model.zeta=0.03*P",
                       "model.heat_conductivity=0",
                       "model.baryon_diffusion=0.02*T^2", "grid.cells=256", "time.end=45",
                       "output.every=5", NO_SERIES, "output.fields=eps, n, vx",
                       *(f"initial.{key}={value} + {1e-6 * (key == disturbed)}*cos(pi*x/20)"
                         for key, value in [("T", T), (name, charge), ("vx", v)]))
        waves.append([[np.fft.fft(output.fields(index)[field])[1] for field in ("eps", "n", "vx")]
                      for index in (-2, -1)])
    before, after = np.transpose(waves, (1, 0, 2))
    rates = np.log(np.linalg.eigvals(np.linalg.solve(before, after))) / 5
    for exact in sorted(roots, key=lambda root: -root.real)[:3]:
        found = rates[np.argmin(abs(rates - exact))]
        assert found.real == pytest.approx(exact.real, rel=0.01)
        assert found.imag == pytest.approx(exact.imag, abs=2e-5)


BLASTS = {"mild": ([], 1.447945, 0.714021, 0.067, 0.286),
          "strong": (["constants.n_left=1", "constants.P_left=1000", "constants.P_right=0.01"],
                     18.59708, 0.960410, 0.267, 0.384)}


def plateau_errors(output, blast):
    """The exact values are Marti and Muller's."""
    _, P, v, left, right = BLASTS[blast]
    fields = output.fields()
    inside = (left < fields["x"]) & (fields["x"] < right)
    return [abs(np.median(fields[name][inside]) / exact - 1)
            for name, exact in (("P", P), ("vx", v))]


@pytest.mark.parametrize("keys", [[], [EULER], pytest.param([WENO], marks=SLOW)])
@pytest.mark.parametrize("blast", BLASTS)
def test_blast_waves_reach_their_plateaus(bdnk, blast, keys):
    output = bdnk.run(BLAST, *BLASTS[blast][0], *keys)
    assert max(plateau_errors(output, blast)) < (0.007 if WENO in keys else 0.005)
    assert abs(output.history["baryons_drift"]).max() < 1e-14


@pytest.mark.parametrize("cells", [1600, pytest.param(6400, marks=SLOW)])
@pytest.mark.parametrize("blast", BLASTS)
def test_viscous_blast_waves_need_no_repair(bdnk, blast, cells):
    output = bdnk.run(BLAST, *BLASTS[blast][0], "model.eta=0.01*P", REGULATED,
                      f"grid.cells={cells}", "output.series_every=0.1")
    assert plateau_errors(output, blast)[1] < 0.005
    assert output.history["repaired_share"][-1] < 1e-6
    assert output.history["unsolved_share"][-1] < 1e-4


def test_bjorken_flow(bdnk):
    """The values are from an ODE solver, for this frame's equations."""
    output = bdnk.run(ROOT / "input" / "bjorken.ini", *GAS, "model.eta=0.1*P", "model.zeta=0",
                      "model.heat_conductivity=0.1", "initial.T=0.5", "initial.n=0.1",
                      "time.start=1", "time.end=20", "time.max_dt=0.004", "ladder.levels=3",
                      "scheme.integrator=rk2")
    for name, exact in ("eps", 7.976071587e-3), ("n", 4.916502084e-3):
        error = [abs(level[name] / exact - 1).max() for level in output.levels()]
        assert error[-1] < 2e-7 and orders(error).min() > 1.8


SHOCK = """
[model]
eta = 2*P/15
[eos]
type = ideal_gas
gamma = 4/3
mass = 0.1
[grid]
x = -2, 4
cells = 401
boundary = fixed
[initial]
file = shock.h5
[scheme]
reconstruction = mc
[output]
series_every = none
"""


def test_the_steady_shock_has_its_published_states():
    """Its ends are those of Pandya, Most and Pretorius (2022)."""
    profile = gas_shock(np.array([-0.239906, 0, 0.260906]))
    assert profile["vx"] == pytest.approx([0.75, 0.6, 0.45], abs=1e-6)
    assert profile["eps"] == pytest.approx([1.293978, 2.346739, 3.787152], abs=1e-5)


@pytest.mark.parametrize("end", [10, pytest.param(100, marks=SLOW)])
def test_the_steady_shock_stands(bdnk, end):
    x = np.linspace(-2, 4, 1601)
    save(bdnk.directory / "shock.h5", {"x": x, **gas_shock(x)})
    output = bdnk.run(SHOCK, f"time.end={end}", "grid.cells=201", "ladder.levels=3")
    error = [abs(level["eps"] - gas_shock(level["x"])["eps"]).mean() for level in output.levels()]
    assert error[1] < 2.5e-4 and orders(error).min() > 1.8


BALL = """
[grid]
coordinates = spherical
x = 0, 10
cells = 201
[regulator]
enabled = on
[scheme]
reconstruction = mc
[time]
end = 5
"""
EDGES = {"gas": [*GAS, "model.eta=0.01*P", "initial.n=max(0, 1 - (x/3)^2)^3",
                 "initial.T=0.1*max(0, 1 - (x/3)^2)"],
         "plasma": ["eos.type=quark_gluon", "model.baryon_diffusion=0.05*T^2", "initial.mu=0.3",
                    "initial.T=0.4*exp(-(x/1.5)^2)"]}


@pytest.mark.parametrize("keys", [[], [EULER]])
@pytest.mark.parametrize("matter", EDGES)
def test_repairs_at_a_dilute_edge_vanish(bdnk, matter, keys):
    output = bdnk.run(BALL, *EDGES[matter], *keys, "ladder.levels=3")
    shares = [output.level_history(level)["repaired_share"][-1] for level in range(3)]
    assert shares[0] < 1e-5 and shares[1] < shares[0] / 4 and shares[2] < shares[1] / 4
    assert abs(output.history["baryons_drift"][-1]) < 1e-13 * output.history["baryons"][-1]


def test_a_hot_spot_without_conduction_stays_at_rest(bdnk):
    output = solve(bdnk, "gas_heat", "model.heat_conductivity=0", "initial.P=0.2", "initial.vx=0",
                   "grid.cells=64")
    assert abs(output.fields()["vx"]).max() < 1e-14


@pytest.mark.parametrize("end", [30, pytest.param(300, marks=SLOW)])
def test_accretion_converges_to_michels_flow(bdnk, end):
    r = np.linspace(1.5, 14.5, 1000)
    save(bdnk.directory / "michel.h5", dict(zip(["x", "n", "T", "vx"], [r, *michel(r)])))
    output = bdnk.run(ROOT / "input" / "gas_accretion.ini", EULER, "initial.file=michel.h5",
                      "grid.x=1.5, 14.5", "grid.cells=65", "grid.boundary_x=outflow, fixed",
                      f"time.end={end}", NO_SERIES)
    error = [abs(level["n"] / michel(level["x"])[0] - 1).mean() for level in output.levels()]
    assert error[-1] < 2e-5 and orders(error).min() > 1.8


@SLOW
@pytest.mark.parametrize("case", CASES)
def test_the_references_still_converge_after_ten_times_as_long(bdnk, case):
    end = 100 if case == "quark_moving" else 200
    output = solve(bdnk, case, "grid.cells=512", "ladder.levels=3", f"time.end={end}", NO_SERIES)
    assert min(order(output, "eps"), order(output, "n")) > 1.8
