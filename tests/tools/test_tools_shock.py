"""`bdnk-tools shock` against the conformal equation of exact.py, and against the solver."""
from pathlib import Path

import numpy as np
import pytest

import exact
from bdnk_tools.cli import main
from bdnk_tools.figures import style
from harness import ROOT, orders

STANDING = ROOT / "input" / "standing_front.ini"

# A step at rest in a fluid that is not conformal. Its shock runs to the left.
STEP = """
[model]
eta_over_s = 0.1
zeta_over_s = 0.05*T/(200*MeV)
[eos]
type = hotqcd
[grid]
x = -160, 110
cells = 2701
[initial]
T = (200 + 80/(1 + exp(-x/2)))*MeV
[scheme]
reconstruction = mc
[time]
end = 180
[output]
every = 180
"""


@pytest.fixture(autouse=True)
def workplace(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(style, "save", lambda figure, path: None)


def shock(*words):
    assert main(["shock", *map(str, words), "-o", "out"]) == 0
    return np.genfromtxt("out/shock.csv", delimiter=",", names=True)


@pytest.mark.parametrize("frame, v_up", [("F1", 0.95), ("F3", 0.73)])
def test_the_profile_of_a_conformal_fluid(frame, v_up):
    table = shock(STANDING, f"model.frame={frame}", f"constants.v_up={v_up}", "eos.alpha=1",
                  "grid.x=-16, 16", "grid.cells=6401", "ladder.levels=1")
    middle = np.interp(-(v_up + 1 / (3 * v_up)) / 2, -table["vx"][:3400], table["x"][:3400])
    T, v = exact.steady_shock(v_up, 0.08, frame)(table["x"] - middle)
    assert table["vx"] == pytest.approx(v, abs=3e-5)
    assert table["eps"] == pytest.approx(T**4, rel=3e-4)
    assert np.ptp(table["Ttx"]) < 1e-9


def test_a_moving_shock_settles_on_the_profile_and_one_started_there_stays(bdnk):
    output = bdnk.run(STEP)
    table, fields = shock(output.path, "--range", "x=-160:-40"), output.fields()
    for name in "eps", "vx", "Ttt", "Ttx":
        assert abs(fields[name][:len(table)] - table[name]).max() < 0.01 * np.ptp(table[name])

    Path("out/shock.csv").rename("start.csv")
    errors = []
    for cells in 601, 1201:
        later = bdnk.run(STEP.replace("T = (", "# "), "initial.file=start.csv", "time.end=10",
                         "grid.x=-160, -40", f"grid.cells={cells}", "scheme.reconstruction=minmod")
        table = shock(later.path)
        errors.append(abs(later.fields()["eps"] - table["eps"]).max() / np.ptp(table["eps"]))
    assert errors[-1] < 1.5e-4 and orders(errors)[0] > 1.7


@pytest.mark.parametrize("words, cause", [
    (["constants.v_up=0.86"], "c+ = 0.8497"), (["constants.v_down=0.6"], "not those of one shock"),
    (["constants.eps_down=1"], "same temperature"), (["model.equations=euler"], "that of BDNK")])
def test_where_there_is_no_profile_the_cause_is_named(capsys, words, cause):
    assert main(["shock", str(STANDING), *words]) == 2
    assert cause in capsys.readouterr().err
