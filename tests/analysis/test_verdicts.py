"""What the verdicts rest on: invariants, each field's own variation, the entropy, and samples of
their own."""
import numpy as np
import pytest

from bdnk_tools.cli import main
from problems import CASES, FORMULATION, GAUSSIAN, ISRAEL_STEWART, MC, REGULATED, UNIFORM


@pytest.mark.parametrize("keys", [[], [FORMULATION], [ISRAEL_STEWART],
                                  [FORMULATION, REGULATED, "regulator.knudsen=0.01"]],
                         ids=["flux", "compact", "Israel-Stewart", "cut"])
def test_the_knudsen_number_of_bjorken_flow(bdnk, keys):
    """theta = 1/t and sigma.sigma = 2/(3 t^2), with the whole viscosity whatever is cut."""
    last = bdnk.run(UNIFORM, "grid.x=0, 40", "model.eta_over_s=0.2", *keys).fields()
    np.testing.assert_allclose(last["Kn"], 0.2 / last["T"] * np.sqrt(5 / 3) / last["t"], rtol=1e-9)


def test_a_boost_does_not_change_the_verdict(bdnk):
    """In a sound wave of amplitude A in ln eps, Kn = (eta/w) k A sqrt(3/8)."""
    keys = CASES / "boosted.ini", "ladder.levels=1", "grid.cells=256"
    still, fast = (bdnk.run(*keys, f"constants.V={V}") for V in (0, 0.999))
    expected = 1 / (4 * np.pi * 0.1**0.25) * 2 * np.pi / 40 * 0.1 * np.sqrt(3 / 8)
    for run in still, fast:
        assert run.fields(0)["Kn"].max() == pytest.approx(expected, rel=0.05)
        assert run.summary["validity"]["first_order"] == "valid"
    assert fast.summary["validity"]["maxima"]["Kn_u"]["value"] > 0.5


def test_a_shear_wave_is_judged_by_its_own_amplitude(bdnk):
    output = bdnk.run(CASES / "shear_wave.ini")
    validity = output.summary["validity"]
    worst = validity["worst_order"]
    assert validity["order"]["field"] == "eps" and validity["order"]["error"] < 1e-6
    assert validity["overall"] == "doubtful" and worst["field"] in ("vy", "Tty", "Txy")
    assert f"the worst field: Q of {worst['field']}" in output.stderr
    fine = bdnk.run(CASES / "shear_wave.ini", "grid.cells=256")
    assert fine.summary["validity"]["worst_order"]["relative_error"] < 0.001
    error = abs(output.fields()[worst["field"]] - fine.fields()[worst["field"]][::16]).mean()
    assert error < worst["error"] < 3 * error and worst["relative_error"] > 0.02


def test_a_front_that_the_grid_sets_is_not_good(bdnk):
    output = bdnk.run(CASES / "unresolved.ini")
    validity = output.summary["validity"]
    assert (validity["first_order"], validity["overall"]) == ("valid", "doubtful")
    assert validity["numerical_entropy_share"] > 0.9
    assert "the grid, and not the viscosity" in output.stderr


BALANCES = {
    "periodic": ["grid.x=-20, 20", "grid.boundary=periodic", "initial.vx=0.3"],
    "through an edge": ["grid.x=-20, 7", "grid.boundary=fixed, absorbing",
                        "grid.absorbing_width=3"],
    "compact, expanding": ["grid.x=-20, 20", FORMULATION, "spacetime.metric=milne", "time.start=5",
                           "model.eta_over_s=0.003"],
    "spherical": ["grid.x=0, 30", "grid.coordinates=spherical"],
    "black hole": ["grid.x=1.5, 30", "spacetime.metric=schwarzschild", "model.eta_over_s=0.01",
                   "grid.boundary=outflow, absorbing", "time.end=3"]}


@pytest.mark.parametrize("case", BALANCES)
def test_the_grids_share_of_the_entropy_vanishes_with_the_spacing(bdnk, case):
    runs = [bdnk.run(GAUSSIAN, *BALANCES[case], f"grid.cells={cells}", "output.every=none")
            for cells in (80, 160, 1280)]
    shares = np.array([run.summary["validity"]["numerical_entropy_share"] for run in runs])
    ratios = shares / (1 - shares)
    assert shares[2] <= 0.002 and shares[0] > 0.005 and ratios[1] < ratios[0] / 3


def test_the_entropy_balance_is_the_same_on_any_ranks_and_across_restarts(bdnk):
    keys = [MC, "grid.x=-20, 9", "grid.y=0, 12", "grid.cells=30, 13", "grid.boundary=absorbing",
            "initial.vy=0.2", "time.end=4"]
    whole = bdnk.run(GAUSSIAN, *keys).summary["validity"]
    parts = bdnk.run(GAUSSIAN, *keys, "time.max_steps=3", ranks=4)
    bdnk("resume", parts.path, ranks=3)
    assert 0.01 < whole["numerical_entropy_share"] < 1
    assert parts.summary["validity"]["numerical_entropy_share"] == whole["numerical_entropy_share"]


def test_no_verdict_depends_on_the_output(bdnk):
    """The first run has no row between its start and its end."""
    seldom, often = (bdnk.run(CASES / "negative_energy.ini", "output.every=none",
                              f"output.series_every={every}") for every in ("none", 0.05))
    assert len(seldom.history) == 2 and len(often.history) > 900
    one, other = seldom.summary["validity"], often.summary["validity"]
    for key in "overall", "first_order", "constraint", "energy_conditions":
        assert one[key] == other[key]
    assert one["energy_conditions"] == "weak_fails"
    for key in "since", "until":
        assert one["minima"]["Ttt_ratio"][key] == pytest.approx(other["minima"]["Ttt_ratio"][key],
                                                                rel=0.1)


def test_the_verdict_on_a_small_event_takes_the_whole_viscosity_and_its_own_samples(bdnk):
    event = [CASES / "peripheral.ini", f"initial.file={CASES / 'events' / 'p_pb.dat'}",
             "grid.cells=73, 73"]
    thick = bdnk.run(*event, "model.eta_over_s=2", "model.zeta_over_s=0", "model.frame=F1")
    assert thick.summary["validity"]["maxima"]["Kn"]["value"] >= 1.7
    assert thick.summary["validity"]["first_order"] == "outside"
    seldom, often = (bdnk.run(*event, *more).summary["validity"]
                     for more in ([], ["output.series_every=0.05*fm"]))
    for key in "overall", "first_order", "energy_conditions", "regulator":
        assert seldom[key] == often[key]


def test_after_a_jump_no_error_is_promised(bdnk, capsys):
    output = bdnk.run(CASES / "after_blowup.ini", "grid.cells=1101", "output.every=22")
    validity = output.summary["validity"]
    assert validity["solution"] == "depends_on_scheme" and 45 < validity["front"]["since"] < 53
    assert validity["order"]["error"] is None and validity["worst_order"]["error"] is None
    assert "depends on the scheme" in output.stderr and "mean error" not in output.stderr
    assert main(["refine", str(output.path), "--error", "1e-6"]) != 0
    assert "depends on the scheme" in capsys.readouterr().err
    assert main(["refine", str(output.path), "--error", "1e-6", "--time", "22"]) == 0


def test_an_ideal_shock_keeps_its_error(bdnk):
    validity = bdnk.run(CASES / "riemann.ini", "model.equations=euler",
                        "ladder.levels=3").summary["validity"]
    assert validity["front"]["verdict"] == "discontinuous"
    assert validity["solution"] is None and validity["order"]["error"] > 0


def test_a_failures_cause_comes_first(bdnk):
    lines = bdnk.run(GAUSSIAN, "scheme.cfl=3", "time.end=60", status=1, ranks=2).stderr.splitlines()
    assert lines[2].startswith("bdnk: error: unphysical state") and "failure.h5" in lines[3]
    assert lines[4].startswith("overall: bad (the run: failed")
