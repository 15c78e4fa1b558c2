"""The extrapolated solution, its error estimate and `refine`, against a spectral solution."""
import re

import numpy as np
import pytest

from bdnk_tools import Run
from bdnk_tools.cli import main
from bdnk_tools.figures import plot
from bdnk_tools.view import View
from harness import Solver, orders
from problems import GAUSSIAN, REFERENCE


def moving(bdnk, cells, levels=3):
    return bdnk.run(REFERENCE / "moving.ini", f"grid.cells={cells}", f"ladder.levels={levels}",
                    "scheme.reconstruction=mc")


@pytest.fixture(scope="module")
def ladder(tmp_path_factory):
    return moving(Solver(tmp_path_factory.mktemp("moving")), 128, levels=5)


@pytest.fixture(scope="module")
def exact():
    """eps at t = 10, on 128 points."""
    table = np.genfromtxt(REFERENCE / "moving.csv", delimiter=",", names=True, skip_header=1)
    return table["eps"][table["t"] == 10]


def test_the_extrapolation_gains_an_order_and_lies_within_its_error(ladder, exact, tmp_path):
    errors, covered = [], []
    for level in 2, 3, 4:
        assert main(["export", str(ladder.path), "--extrapolate", "--level", str(level), "--times",
                     "10", "--fields", "eps", "-o", str(tmp_path / "a.csv")]) == 0
        table = np.genfromtxt(tmp_path / "a.csv", delimiter=",", names=True)[::2**(level - 2)]
        assert table.dtype.names == ("t", "x", "eps", "eps_error")
        error = abs(table["eps"] - exact)
        finest = abs(ladder.levels()[level]["eps"][::2**level] - exact).mean()
        assert error.mean() < finest / 2
        covered.append(np.mean(error <= table["eps_error"]))
        assert 0.9 * finest < table["eps_error"].mean() < 3 * finest
        errors.append(error.mean())
    assert errors[-1] < 6e-7 and orders(errors).mean() > 2.4
    assert covered[0] > 0.85 and min(covered[1:]) > 0.95


def test_a_window_of_a_plane_is_extrapolated_as_the_whole_is(bdnk):
    output = bdnk.run(GAUSSIAN, "grid.x=-8, 8", "grid.y=0, 20", "grid.cells=17, 10", "time.end=1",
                      "grid.boundary_y=periodic", "initial.vy=0.1*sin(pi*y/10)", "ladder.levels=3",
                      "output.every=1")
    _, medium, fine = (level["eps"] for level in output.levels())
    solution = Run(output.path).snapshot(extrapolate=True)
    gain = 1 / (2**solution.convergence("eps").order - 1)
    whole = fine[::4, ::4] + gain * (fine[::4, ::4] - medium[::2, ::2])
    assert np.array_equal(solution["eps"], whole)
    view = View(["eps"], [1], {"y": 6}, {"x": (-3, 5)}, extrapolate=True)
    [axes] = plot.profiles({"": Run(output.path)}, view).axes
    assert np.array_equal(axes.lines[0].get_ydata(), whole[3, 5:14])
    band = axes.collections[0].get_paths()[0].vertices[:, 1]
    assert band.max() == (whole + solution["eps_error"])[3, 5:14].max()


def test_an_extrapolation_across_a_jump_comes_with_a_warning(bdnk, capsys):
    output = bdnk.run(GAUSSIAN, "model.equations=euler", "initial.eps=1 - 0.7*(x > 0.01)",
                      "ladder.levels=3")
    assert main(["export", str(output.path), "--extrapolate", "--times", "10", "--fields", "eps",
                 "-o", str(output.path / "a.csv")]) == 0
    assert re.search(r"eps converges at order [01]\.\d\d, not 2", capsys.readouterr().err)


def test_refine_foretells_the_error_and_the_work_of_a_longer_ladder(bdnk, ladder, exact, capsys):
    short = moving(bdnk, 128)
    assert main(["refine", str(short.path), "--error", "8e-6"]) == 0
    text = capsys.readouterr().out
    assert "needs ladder.levels = 5" in text
    last_row = re.findall(r"^\|(.*)\|$", text, re.M)[-1]
    levels, cells, error, hours, _ = map(float, last_row.split("|"))
    true = [abs(ladder.levels()[level]["eps"][::2**level] - exact).mean() for level in (3, 4)]
    assert (levels, cells) == (5, 2048) and true[1] < 8e-6 < true[0]
    assert error == pytest.approx(true[1], rel=0.2)
    assert hours * 3600 * short.summary["cell_steps_per_second"] == pytest.approx(
        ladder.summary["cell_steps"], rel=0.05)


@pytest.mark.parametrize("words, cause", [
    (["--error", "0"], "positive"), (["--error", "1", "--field", "epz"], "no 'epz'"),
    (["--error", "1", "--time", "0"], "round-off")])
def test_refine_refuses_what_it_cannot_plan(ladder, capsys, words, cause):
    assert main(["refine", str(ladder.path), *words]) == 2
    assert cause in capsys.readouterr().err
