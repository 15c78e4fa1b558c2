"""The series of a ladder: a history for each level, and the norms of any field in any region."""
import numpy as np
import pytest

from harness import SLOW
from problems import CASES, GAUSSIAN, LADDER


def norms(output):
    return np.genfromtxt(output.path / "convergence.csv", delimiter=",", names=True, dtype=None,
                         encoding=None)


def test_each_level_has_the_history_that_it_has_alone(bdnk):
    keys = ["model.eta_over_s=1", "integrals.spread=x^2*(eps - 0.1)", "grid.x=0, 75",
            "grid.boundary_x=reflecting, outflow"]
    ladder = bdnk.run(LADDER, *keys, ranks=3)
    for level, cells in enumerate([301, 601]):
        alone = bdnk.run(LADDER, *keys, f"ladder.levels={level + 1}").history
        history = ladder.level_history(level)
        assert history.dtype.names == ladder.history.dtype.names
        for name in history.dtype.names:
            np.testing.assert_allclose(history[name], alone[name], rtol=1e-10, atol=1e-12)
    coarse, medium, fine = (ladder.level_history(level)["spread"][-1] for level in range(3))
    assert np.log2((coarse - medium) / (medium - fine)) == pytest.approx(2, abs=0.3)


def test_overwriting_removes_the_histories_of_former_levels(bdnk):
    first = bdnk.run(LADDER, "time.end=1")
    bdnk("run", "run1.ini", f"output.directory={first.path}", "ladder.levels=2", "--overwrite")
    assert [path.name for path in first.path.glob("history_*")] == ["history_level_0.csv"]


@pytest.mark.parametrize("ranks", [1, 3])
def test_norms_of_any_fields_within_a_moving_region(bdnk, ranks):
    names = ["T", "Kn_u", "Ttt", "Ttx", "Txx", "vx", "heat"]
    output = bdnk.run(LADDER, "ladder.fields=" + ", ".join(names), "fields.heat=eps/T",
                      "ladder.region=abs(x - t/2) < 3.1 && T > 0", ranks=ranks)
    table, levels = norms(output), output.levels()
    rows, within = table[table["t"] == 10], abs(levels[0]["x"] - 5) < 3.1
    assert sorted(rows["field"]) == sorted(names)
    for row in rows:
        coarse, medium, fine = (levels[n][row["field"]][::2**n][within] for n in range(3))
        assert row["L1_coarse"] == pytest.approx(abs(coarse - medium).mean(), rel=1e-12)
        assert row["L2_fine"] == pytest.approx(np.sqrt(np.mean((medium - fine)**2)), rel=1e-12)
    coarse, medium, fine = (levels[n]["eps"][::2**n][within] for n in range(3))
    order = np.log2(abs(coarse - medium).sum() / abs(medium - fine).sum())
    assert f"within ladder.region: Q of eps is {order:.2f}" in output.stderr


def test_an_empty_region_gives_no_order(bdnk):
    output = bdnk.run(LADDER, "ladder.region=x > 100", "time.end=1")
    assert np.isnan(norms(output)["Q"]).all() and "points in the region" in output.stderr


@pytest.mark.parametrize("override, words", [("ladder.fields=eps, rho", 'no field "rho"'),
                                             ("ladder.region=r < 1", "ladder.region")])
def test_bad_fields_and_regions_are_refused(bdnk, override, words):
    assert words in bdnk.run(LADDER, override, status=2).stderr


@pytest.mark.parametrize("overrides", [
    ["grid.x=-70, 70", "grid.cells=701"], ["grid.x=-70, 70.07", "grid.cells=701"],
    pytest.param(["grid.x=-70, 70"], marks=SLOW)], ids=["mirrored", "off centre", "fine"])
def test_the_histories_follow_one_of_two_like_fronts(bdnk, overrides):
    output = bdnk.run(CASES / "blowup.ini", "grid.boundary_x=outflow", "output.every=none",
                      "time.end=45", *overrides)
    coarse, fine = (output.level_history(level)["front_x"] for level in range(2))
    assert abs(np.sign(fine).sum()) == len(fine) > 100 and (coarse * fine > 0).all()


def test_a_steeper_front_takes_over(bdnk):
    """In Burgers' equation the wave on the right starts gentler, and steepens faster."""
    waves = "initial.u=0.11*tanh(x + 30) - 0.1*tanh(x - 30)"
    history = bdnk.run(GAUSSIAN.replace("eps =", "u ="), "model.equations=burgers", waves,
                       "grid.cells=3001", "time.end=3", "output.series_every=0.1").history
    assert history["front_x"][0] == pytest.approx(-30, abs=0.1)
    slopes = 0.11 / (1 + 0.11 * history["t"]), 0.1 / (1 - 0.1 * history["t"])
    assert (history["front_x"][slopes[0] < 0.94 * slopes[1]] > 0).all()
    assert (history["front_x"][slopes[0] > 0.96 * slopes[1]] < 0).all()
