"""The report: its verdicts, their places and times, and what a failure says."""
import re

import numpy as np
import pytest

from harness import ROOT
from problems import CASES, GAUSSIAN

UNDAMPED = "scheme.constraint_damping=0"


def test_a_gentle_flow_is_good(bdnk):
    for model in "bdnk", "euler":
        output = bdnk.run(GAUSSIAN, f"model.equations={model}", "ladder.levels=3", "grid.cells=601")
        assert output.summary["validity"]["overall"] == "good"
        assert re.search(r"\noverall: good\n  convergence: Q of eps.*\nthe output", output.stderr)


def test_a_grid_that_is_too_coarse_is_doubtful(bdnk):
    output = bdnk.run(GAUSSIAN, "model.equations=euler", "ladder.levels=3", "grid.cells=16")
    assert output.summary["validity"]["overall"] != "good" and "(convergence of" in output.stderr


def test_a_shock_that_a_broken_constraint_has_spoiled_is_not_good(bdnk):
    keys = CASES / "standing_shock.ini", "scheme.reconstruction=minmod", "time.end=300"
    spoiled, sound = (bdnk.run(*keys, *more).summary["validity"] for more in ([UNDAMPED], []))
    assert spoiled["constraint"] != "kept" and spoiled["overall"] != "good"
    assert abs(spoiled["maxima"]["constraint_ratio"]["x"]) < 3
    assert (sound["constraint"], sound["overall"]) == ("kept", "good")


def test_a_jump_that_never_moves_has_a_broken_constraint(bdnk):
    output = bdnk.run(CASES / "riemann.ini", "initial.gradients=limited")
    validity = output.summary["validity"]
    assert validity["constraint"] == "broken" and "constraint X = dC: broken" in output.stderr
    assert abs(validity["maxima"]["constraint_ratio"]["x"]) < 0.2


def test_the_viscous_riemann_problem_is_outside(bdnk):
    summary = bdnk.run(CASES / "riemann.ini").summary
    assert (summary["status"], summary["validity"]["first_order"]) == ("finished", "outside")


def test_a_large_bulk_pressure_is_outside(bdnk):
    output = bdnk.run(CASES / "bulk_verdict.ini")
    validity, start = output.summary["validity"], output.fields(0)
    assert (validity["first_order"], validity["overall"]) == ("outside", "bad")
    navier_stokes = 0.15 * (start["eps"] + start["P"]) / (start["T"] * start["t"] * start["P"])
    assert validity["maxima"]["Pi_ratio"]["value"] == pytest.approx(navier_stokes[0], rel=1e-6)


def test_negative_energy_is_reported_with_its_place_and_time(bdnk):
    output = bdnk.run(CASES / "negative_energy.ini", "output.every=1", "output.series_every=1")
    validity = output.summary["validity"]
    assert (validity["energy_conditions"], validity["overall"]) == ("weak_fails", "bad")
    frames = [output.fields(k) for k in range(len(output.snapshots))]
    negative = [frame for frame in frames if frame["Ttt"].min() < 0]
    found = validity["minima"]["Ttt_ratio"]
    assert found["since"] == pytest.approx(negative[0]["t"], abs=1)
    assert found["until"] == pytest.approx(negative[-1]["t"], abs=2)
    worst = min(negative, key=lambda frame: abs(frame["t"] - found["time"]))
    assert worst["Ttt"][np.abs(worst["x"] - found["x"]).argmin()] < 0
    assert re.search(r"smallest Ttt_ratio += -\S+ +at t = \S+, x = \S+\n +below 0 from",
                     output.stderr)
    weights = np.r_[0.5, np.ones(159), 0.5]
    energy = np.array([weights * frame["t"] * frame["Ttt"] for frame in frames])
    assert found["bad_share"] == pytest.approx(-energy[energy < 0].sum() / np.abs(energy).sum(),
                                               rel=0.1)


def test_a_cold_edge_and_a_rough_start_can_be_left_out(bdnk):
    output = bdnk.run(CASES / "negative_energy.ini", "validity.T_min=0.25", "validity.from=8")
    validity, history = output.summary["validity"], output.history
    assert validity["energy_conditions"] == "hold"
    assert "overall from t = 8 above T = 0.25 GeV" in output.stderr
    first = output.fields(0)
    hot = np.minimum(first["T"], first["T_landau"]) >= 0.25
    assert history["max_Kn_u"][0] == np.abs(first["Kn_u"][hot]).max()
    peak, rows = validity["maxima"]["Kn_u"], np.isfinite(history["max_Kn_u"])
    assert peak["time"] >= 8 and peak["value"] < np.nanmax(history["max_Kn_u"])
    assert peak["value"] > 0.9 * history["max_Kn_u"][rows & (history["t"] >= 8)].max()
    assert np.isnan(history["max_Kn_u"][-1]) and history["max_T"][-1] < 0.25


@pytest.mark.parametrize("key", ["validity.from=11", "validity.T_min=1"])
def test_a_run_of_which_nothing_is_judged_is_not_good(bdnk, key):
    validity = bdnk.run(GAUSSIAN, key, "ladder.levels=2").summary["validity"]
    assert (validity["overall"], validity["first_order"]) == ("doubtful", None)
    assert validity["front"]["verdict"] == "unknown"


def test_the_cold_edge_is_that_of_freeze_out_unless_it_is_given(bdnk):
    keys = GAUSSIAN, "freezeout.T=0.4"
    assert "overall above T = 0.4 GeV:" in bdnk.run(*keys).stderr
    assert "overall:" in bdnk.run(*keys, "validity.T_min=none").stderr


def test_a_surface_that_the_grid_cuts_off_is_doubtful(bdnk):
    output = bdnk.run(GAUSSIAN, "freezeout.T=0.3")
    assert "doubtful (freeze-out: hot fluid reached the edge" in output.stderr


def test_a_steep_smooth_shock_is_no_jump(bdnk):
    assert bdnk.run(CASES / "false_jump.ini").summary["validity"]["front"]["verdict"] == "smooth"


@pytest.mark.parametrize("overrides", [
    [], ["grid.y=0, 1", "grid.cells=2001, 4", "grid.boundary_y=periodic", "ladder.levels=2",
         "time.end=3"]], ids=["1D", "2D"])
def test_a_steep_smooth_front_hides_no_jump(bdnk, overrides):
    output = bdnk.run(CASES / "hidden_jump.ini", *overrides)
    front, last = output.summary["validity"]["front"], output.history[-1]
    assert (front["verdict"], front["since"], front["until"]) == ("discontinuous", 0, last["t"])
    assert front["x"] == pytest.approx(50, abs=0.2)
    assert last["front_x"] < 0 and last["front_growth"] < 1.15 and last["max_front_growth"] > 1.4
    shared = bdnk.run(CASES / "hidden_jump.ini", *overrides, ranks=3)
    assert shared.summary["validity"]["front"] == front
    for name in "front_x", "front_width", "front_growth", "max_front_growth":
        np.testing.assert_allclose(shared.history[name], output.history[name], rtol=1e-13)


def test_a_jump_that_heals_is_smooth_from_then_on(bdnk):
    output = bdnk.run(CASES / "healed_jump.ini")
    front, history = output.summary["validity"]["front"], output.history
    assert front["verdict"] == "smooth" and 0 < front["since"] <= 20 and front["until"] == 40
    assert history["max_front_growth"][history["t"] >= front["since"]].max() < 1.15
    assert f"steepest front: smooth from t = {front['since']:g} to 40" in output.stderr


def test_the_report_is_the_same_across_a_restart(bdnk):
    whole = bdnk.run(CASES / "healed_jump.ini")
    parts = bdnk.run(CASES / "healed_jump.ini", "time.max_steps=250")
    bdnk("resume", parts.path)
    assert parts.summary["validity"] == whole.summary["validity"]


@pytest.mark.parametrize("ranks", [1, 3])
def test_a_failure_is_bad_and_tells_what_came_before(bdnk, ranks):
    output = bdnk.run(CASES / "standing_shock.ini", UNDAMPED, "grid.cells=301", "output.every=4",
                      "output.series_every=4", status=1, ranks=ranks)
    summary, before = output.summary, output.fields()
    assert summary["validity"]["overall"] == "bad" and "overall: bad (the run: f" in output.stderr
    quoted = re.search(r"Before that, at t = (\S+), x = (\S+), the fluid had (.*?)\. [A-Z]",
                       summary["reason"])
    assert float(quoted[1]) == before["t"]
    point = np.abs(before["x"] - float(quoted[2])).argmin()
    values = dict(re.findall(r"(\w+) = ([-+.e\d]+)", quoted[3]))
    assert {"T", "vx", "A_ratio", "Q_ratio"} <= values.keys()
    for name, value in values.items():
        assert float(value) == pytest.approx(before[name][point], rel=0.05), name
    assert "more cells do not cure" in summary["reason"]
    assert "raise scheme.constraint_damping" in summary["reason"]
    assert "grid.cells" not in summary["reason"] and "cfl" not in summary["reason"]


def test_a_crash_between_two_rows_is_not_called_valid(bdnk):
    output = bdnk.run(GAUSSIAN, "scheme.cfl=3", "time.end=60", "output.every=none",
                      "output.series_every=none", status=1)
    validity = output.summary["validity"]
    assert validity["overall"] == "bad" and validity["first_order"] != "valid"
    assert output.summary["reason"].endswith("Try a smaller scheme.cfl")


BALL = """
[model]
eta_over_s = 0.08
[scheme]
formulation = compact
reconstruction = mc
[regulator]
enabled = on
[grid]
x = -40, 40
cells = 201
[initial]
eps = abs(x) < 20 ? cos(pi*x/40)^4 : 0
[time]
end = 10
"""


def test_a_ball_in_vacuum_needs_only_slight_repairs(bdnk):
    validity = bdnk.run(BALL, "validity.T_min=0.2").summary["validity"]
    assert validity["regulator"] == "slight" and "constraint" not in validity


@pytest.mark.parametrize("floor, status, verdict", [(0.3, 0, "strong"), (0.4, 1, "excessive")])
def test_repairs_that_add_energy_are_doubtful_and_then_fatal(bdnk, floor, status, verdict):
    """Streams that pull apart fall below a floor that is far too high."""
    output = bdnk.run(BALL, f"regulator.T_floor={floor}", "model.equations=euler",
                      "initial.vx=0.9*tanh(x)", ranks=2, status=status)
    summary, history = output.summary, output.history
    assert summary["validity"]["regulator"] == verdict
    assert summary["validity"]["overall"] == ("bad" if status else "doubtful")
    np.testing.assert_allclose(history["repaired_energy"], history["energy_drift"], atol=1e-11)
    shares = history["repaired_share"]
    assert shares[-1] == pytest.approx(history["repaired_energy"][-1] / history["energy"][-1])
    assert shares[-2] < 0.01 and (shares[-1] > 0.01) == ("repaired_share" in summary["reason"])


def test_a_viscosity_that_is_cut_is_doubtful(bdnk):
    """Below T0 the viscosity is cut by 1 + (T0/T)^8, which is 10% at T = 1.316 T0."""
    output = bdnk.run(BALL, "regulator.T=0.35", "regulator.knudsen=none", "regulator.bulk=none")
    validity, last = output.summary["validity"], output.fields()
    assert validity["regulator"] == "strong" and validity["overall"] != "good"
    share = last["Ttt"][last["T"] < 0.35 * 9**0.125].sum() / last["Ttt"].sum()
    assert 0.1 < share < 0.9 and output.history["cut_share"][-1] == pytest.approx(share, rel=1e-6)


def test_a_thin_bad_rim_leaves_a_fireball_only_doubtful(bdnk):
    keys = BALL, "regulator.T=0", "regulator.knudsen=3", "validity.T_min=0.1"
    output = bdnk.run(*keys, "model.eta_over_s=0.16")
    validity = output.summary["validity"]
    assert (validity["first_order"], validity["overall"]) == ("outside", "doubtful")
    assert 0 < validity["maxima"]["Kn_T"]["bad_share"] < 0.01
    thick = bdnk.run(*keys, "model.eta_over_s=2", "time.end=0.5").summary["validity"]
    assert thick["overall"] == "bad" and thick["maxima"]["Kn_T"]["bad_share"] > 0.01


@pytest.mark.parametrize("frame, c_plus", [("F2", 0.849719), ("F3", 0.741915)])
def test_a_standing_shock_has_a_jump_once_it_outruns_the_fastest_signal(bdnk, frame, c_plus):
    verdicts = [bdnk.run(ROOT / "input/steady_shock.ini", f"model.frame={frame}", "ladder.levels=2",
                         f"constants.v_up={c_plus + excess}", "validity.from=60",
                         "output.fields=eps").summary["validity"]["front"]["verdict"]
                for excess in (-0.02, 0.02)]
    assert verdicts == ["smooth", "discontinuous"]
