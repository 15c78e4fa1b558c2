"""The tests' own yardsticks: the exact solutions, and the spectral solver with its tables."""
import subprocess
import sys

import numpy as np
import pytest

import exact
from harness import ROOT, orders
from remake_references import REFERENCE, RESOLUTIONS, TOLERANCE, remake
from spectral.case import solve
from spectral.fourier import Grid
from spectral.israel_stewart import IsraelStewart


def read_table(path):
    table = np.genfromtxt(path, delimiter=",", names=True, skip_header=1)
    return {name: table[name] for name in table.dtype.names}


def assert_matches_reference(columns, case):
    reference = read_table(REFERENCE / f"{case}.csv")
    assert list(columns) == list(reference)
    for name, values in reference.items():
        assert abs(columns[name] - values).max() < (1e-9 if name == "eps" else TOLERANCE), name


def test_every_table_has_an_input_and_a_resolution():
    for suffix in ("csv", "ini"):
        assert {path.stem for path in REFERENCE.glob(f"*.{suffix}")} == set(RESOLUTIONS)


def test_the_command_remakes_the_tables(tmp_path):
    cases = ["moving", "nonconformal", "israel_stewart"]
    subprocess.run([sys.executable, ROOT / "tests" / "remake_references.py", *cases,
                    "-o", tmp_path], check=True)
    for case in cases:
        assert_matches_reference(read_table(tmp_path / f"{case}.csv"), case)


@pytest.mark.validation
@pytest.mark.parametrize("case", RESOLUTIONS)
def test_a_table_holds_on_fewer_points(case):
    points, _, kept = RESOLUTIONS[case]
    assert_matches_reference(solve(REFERENCE / f"{case}.ini", points, kept), case)


def test_a_table_that_has_not_converged_is_not_written(tmp_path, monkeypatch):
    monkeypatch.setitem(RESOLUTIONS, "moving", (8, 16, 8))
    with pytest.raises(SystemExit, match="moving has not converged"):
        remake("moving", tmp_path)
    assert not list(tmp_path.iterdir())


@pytest.mark.parametrize("line, changed", [("frame = F1", "frame = F1\na1 = 20"),
                                           ("periodic", "fixed")])
def test_the_spectral_solver_refuses_what_it_cannot_solve(tmp_path, line, changed):
    source = tmp_path / "changed.ini"
    source.write_text((REFERENCE / "moving.ini").read_text().replace(line, changed))
    with pytest.raises(ValueError, match="the spectral solver has no"):
        solve(source, 16, 16)


def test_riemann_solution_has_the_known_values():
    tube = (1.3, 0), (0.3, 0)
    assert exact.riemann_plateau(*tube) == pytest.approx((0.62327667, 0.30798725), abs=1e-8)
    assert exact.riemann([0.68906918, 0.68906920], *tube)[0] == pytest.approx([0.62327667, 0.3])
    v = exact.riemann_plateau((1, 0), (1e-6, 0))[1]
    assert (1 - v**2)**-0.5 == pytest.approx(11.57, abs=0.005)


@pytest.mark.parametrize("left, right", [
    ((1.3, 0), (0.3, 0)), ((0.01, 0.3), (2, 0.6)), ((1, 0.9), (0.5, -0.7)), ((1, -0.8), (3, 0.9)),
    ((1, 0.95), (1e-3, 0.9)), ((1, 0.5), (1, 0.5))])
def test_riemann_solution_conserves_energy_and_momentum(left, right):
    """A solution in xi = x/t is a weak one if d(F - xi U) = -U dxi, across shocks too."""
    xi = np.linspace(-1, 1, 200001)
    eps, v = exact.riemann(xi, left, right)
    assert (eps[0], v[0], eps[-1], v[-1]) == pytest.approx((*left, *right))
    inertia = 4 / 3 * eps / (1 - v**2)
    Ttt, Ttx, Txx = inertia - eps / 3, inertia * v, inertia * v**2 + eps / 3
    for density, flux in [(Ttt, Ttx), (Ttx, Txx)]:
        balance = flux - xi * density + np.cumsum(density) * (xi[1] - xi[0])
        assert np.ptp(balance) < 2e-5 * Ttt.max()


def test_israel_stewart_sound_is_the_spectral_solvers():
    """Three modes make up the wave, so each sample is a fixed combination of the three before."""
    grid, step = Grid([(0, 2 * np.pi, 8)]), 0.5
    wave = np.sin(grid.coordinates[0])
    snapshots = IsraelStewart(0.2, 5, 10).evolve(grid, 10 + 0 * wave, 1e-4 * wave[None],
                                                 step * np.arange(1, 13))
    y = np.array([fields["vx"] @ wave for fields in snapshots])
    recurrence = np.linalg.lstsq(np.transpose([y[2:-1], y[1:-2], y[:-3]]), y[3:], rcond=None)[0]
    s = np.log(max(np.roots([1, *-recurrence]), key=lambda z: z.imag)) / step
    assert abs(s - exact.israel_stewart_sound_mode(1, 1, 0.2)) < 1e-6


def test_israel_stewart_modes_have_their_limits():
    """Long waves are Navier-Stokes', and short ones travel at the characteristic speeds."""
    T, eta, zeta, cs2, long, short = 0.7, 0.2, 0.1, 0.2, 1e-3, 1e4
    s = exact.israel_stewart_sound_mode(long, T, eta, zeta, cs2)
    assert (s.real / long**2, s.imag / long) == pytest.approx(
        (-(4 * eta / 3 + zeta) / (2 * T), cs2**0.5), rel=1e-5)
    s = exact.israel_stewart_sound_mode(short, T, eta, zeta, cs2)
    assert (s.imag / short)**2 == pytest.approx(cs2 + 4 / 15 + 14.55 * (1 / 3 - cs2)**2)
    assert exact.israel_stewart_shear_mode(long, T, eta) / long**2 == pytest.approx(-eta / T)
    assert exact.israel_stewart_shear_mode(short, T, eta).imag / short == pytest.approx(5**-0.5)


def test_israel_stewart_bjorken_flow_is_navier_stokes_to_first_order():
    def distance(eta, zeta, cs2=0.2, t=10):
        cooled = t**-cs2 * (1 + (4 * eta / 3 + zeta) * cs2 / (1 - cs2) * (1 - t**(cs2 - 1)))
        T = exact.israel_stewart_bjorken([1, t], 1, eta, zeta, cs2, stress="navier_stokes")[0]
        return abs(T[-1] - cooled)

    error = [distance(eta, eta / 2) for eta in (0.004, 0.002)]
    assert error[-1] < 1e-5 and abs(orders(error)[0] - 2) < 0.05


def test_israel_stewart_bjorken_stresses_dilute_freely_without_relaxation():
    _, pi, Pi = exact.israel_stewart_bjorken([1, 8], 1, 0.2, 0.1, 0.2, b=1e9, b_bulk=1e-9,
                                             stress="navier_stokes")
    assert (pi[1] / pi[0], Pi[1] / Pi[0]) == pytest.approx((8**(-4 / 3), 8**(-2 / 3)))


def test_israel_stewart_gubser_flow_has_its_cold_limit():
    """Where T_hat is far below eta/s, the equations have a solution in closed form."""
    rho, b = np.linspace(-3, 3, 13), 5
    T, shear = exact.israel_stewart_de_sitter(rho, 1e-9, 0.2, b)
    phase = 4 / 3 * b**-0.5 * np.log(np.cosh(rho))
    assert shear == pytest.approx(b**-0.5 * np.tanh(phase), abs=1e-8)
    assert 1e9 * T == pytest.approx(np.cosh(phase)**0.25 / np.cosh(rho)**(2 / 3))


def test_israel_stewart_gubser_flow_is_bjorkens_on_the_axis_of_a_wide_source():
    q, times = 1e-4, np.array([1.0, 3.0, 10.0])
    start = np.arcsinh((q**2 - 1) / (2 * q))
    T, v, shear = exact.israel_stewart_gubser(times, 0, 1, 0.2, q=q, rho0=start)
    bjorken_T, pi, _ = exact.israel_stewart_bjorken(times, 1, 0.2)
    assert T == pytest.approx(bjorken_T, rel=1e-5) and not v.any()
    assert shear == pytest.approx(pi / (40 / 3 * bjorken_T**4), rel=1e-5)
