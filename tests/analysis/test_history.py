"""The columns of history.csv: the entropy, the shape of a fireball, and the steepest front."""
import tarfile

import numpy as np
import pytest
from scipy.integrate import simpson

from harness import ROOT, Output, orders
from problems import GAUSSIAN

ALPHA = 10

GENTLE = """
[model]
eta_over_s = 0.3
[grid]
x = 10, 30
cells = 101
boundary = reflecting
[initial]
T = 0.3 + 0.05*exp(-((x - 20)/3)^2)
vx = 0.2*sin(pi*x/10)
[scheme]
reconstruction = mc
[time]
start = 1
end = 5
[output]
series_every = 0.05
"""

FIREBALL = """
[grid]
x = -20, 20
y = -20, 20
cells = 61, 61
[constants]
x0 = 0
tilt = 0
[initial]
eps = 0.1 + exp(-((x - x0)/3)^2 - ((y + tilt*x)/5)^2)*(1 + 0.3*tilt*tanh(y))
[time]
end = 3
"""


@pytest.mark.parametrize("overrides", [
    [], ["eos.type=hotqcd", "model.zeta_over_s=0.1", "spacetime.metric=milne",
         "time.start=20", "time.end=24"],
    ["spacetime.metric=custom", "spacetime.lapse=0.5 + 0.05*exp(-((x - 20)/2)^2)",
     "spacetime.hy=2 + 0.2*exp(-((x - 19)/2)^2)", "grid.boundary=outflow",
     "initial.T=0.3", "initial.vx=0.2*exp(-((x - 20)/2)^2)"]],
    ids=["flat", "milne", "lapse"])
def test_the_entropy_grows_by_its_production(bdnk, overrides):
    errors = []
    for cells in 401, 801, 1601:
        history = bdnk.run(GENTLE, f"grid.cells={cells}", *overrides).history
        produced = simpson(history["entropy_production"], x=history["t"])
        errors.append(abs((history["entropy"][-1] - history["entropy"][0]) / produced - 1))
    assert errors[-1] < 3e-5 and np.mean(orders(errors)) > 1.8


def test_a_standing_shock_produces_the_entropy_of_its_jump_conditions(bdnk):
    def flux(eps, v):
        return 4 / 3 * eps / (eps / ALPHA)**0.25 * v / np.sqrt(1 - v**2)

    v = 0.8
    jump = flux((9 * v**2 - 1) / (3 * (1 - v**2)), 1 / (3 * v)) - flux(1, v)
    runs = [bdnk.run(ROOT / "tests/cases/standing_shock.ini", "time.end=110", f"grid.cells={cells}")
            for cells in (151, 301, 601)]
    errors = [abs(run.history["entropy_production"][-1] / jump - 1) for run in runs]
    assert errors[-1] < 5e-4 and min(orders(errors)) > 2

    # The front's width is its rise over its largest slope.
    last = runs[-1].history[-1]
    fields = runs[-1].fields()
    slope = np.diff(np.log(fields["eps"])) / np.diff(fields["x"])
    assert last["front_x"] == pytest.approx(fields["x"][slope.argmax()], abs=0.06)
    rise = np.ptp(np.log(fields["eps"]))
    assert last["front_width"] == pytest.approx(rise / slope.max(), rel=0.1)


def test_an_ideal_shock_produces_the_entropy_of_its_jump_conditions(bdnk):
    """The tube 1.3 | 0.3, whose plateau and shock speed are known."""
    eps, v, speed = 0.62327667, 0.30798725, 0.68906919
    behind, ahead = (4 / 3 * e / (e / ALPHA)**0.25 for e in (eps, 0.3))
    rate = behind * (speed - v) / np.sqrt(1 - v**2) - ahead * speed
    errors = []
    for cells in 400, 1600:
        history = bdnk.run(GAUSSIAN, "model.equations=euler", "initial.eps=x < 0 ? 1.3 : 0.3",
                           f"grid.cells={cells}", "time.end=60", "scheme.reconstruction=mc").history
        late = history[history["t"] > 30]
        errors.append(abs(np.polyfit(late["t"], late["entropy"], 1)[0] / rate - 1))
    assert errors[-1] < 3e-4 and errors[0] > 1.5 * errors[-1]


def test_the_shape_of_a_fireball_is_that_of_its_snapshot(bdnk):
    output = bdnk.run(FIREBALL, "constants.x0=4", "constants.tilt=0.5", ranks=2)
    f, last = output.fields(), output.history[-1]
    z = f["x"] + 1j * f["y"][:, None]

    def total(values):
        return np.trapz(np.trapz(values, f["x"]), f["y"])

    z -= total(f["Ttt"] * z) / total(f["Ttt"])
    for n in 2, 3, 4:
        expected = abs(total(f["Ttt"] * z**n)) / total(f["Ttt"] * abs(z)**n)
        assert last[f"eccentricity_{n}"] == pytest.approx(expected, rel=1e-10)
    flow = abs(total(f["Txx"] - f["Tyy"] + 2j * f["Txy"])) / total(f["Txx"] + f["Tyy"])
    assert last["momentum_anisotropy"] == pytest.approx(flow, rel=1e-10)
    assert last["max_T"] == f["T"].max() and last["entropy"] == pytest.approx(total(f["entropy"]))


def test_mirrors_stand_for_the_rest_of_a_fireball(bdnk):
    whole = bdnk.run(FIREBALL).history
    quarter = bdnk.run(FIREBALL, "grid.x=0, 20", "grid.y=0, 20", "grid.cells=31, 31",
                       "grid.boundary=reflecting").history
    for name in "eccentricity_2", "eccentricity_3", "eccentricity_4", "momentum_anisotropy":
        np.testing.assert_allclose(quarter[name], whole[name], rtol=1e-3, atol=1e-6, err_msg=name)


def test_the_rows_of_format_1_keep_their_columns(bdnk, tmp_path):
    with tarfile.open(ROOT / "tests/formats/1.tar.xz") as archive:
        archive.extractall(tmp_path)
    for name in "plane", "euler", "burgers":
        output = Output(tmp_path / name)
        old = output.history
        bdnk("resume", output.path)
        new = output.history
        assert len(new) > len(old) and new.dtype.names[:len(old.dtype.names)] == old.dtype.names
        for column in new.dtype.names:
            np.testing.assert_array_equal(new[column][:len(old)],
                                          old[column] if column in old.dtype.names else np.nan)
        assert new["front_width"][-1] > 0
