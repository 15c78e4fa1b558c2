"""The fit of a diverging gradient, against Burgers' exact one, and what is no blow-up."""
import csv
import re

import numpy as np
import pytest

from bdnk_tools.cli import main
from bdnk_tools.ladders.singularity import Front, NoFit, singularity
from harness import ROOT
from problems import CASES, GAUSSIAN

BURGERS = ROOT / "input" / "burgers.ini"
BLOWUP = CASES / "blowup.ini"
# u = 0.5 - sin x is damped at the rate 0.5. Its slope diverges as 1/(t* - t), on the way of x = 0.
MOVING = ["initial.u=0.5 - sin(x)", "time.end=1.8", "scheme.reconstruction=mc"]
EXACT = {"t": 2 * np.log(2), "exponent": 1, "x": 0.5}


def fitted(path, *options):
    assert main(["blowup", str(path), *options]) == 0
    with open(path / "blowup.csv") as file:
        return {row["quantity"]: (float(row["value"]), float(row["error"]))
                for row in csv.DictReader(file)}


def test_burgers_blow_up_is_found_within_its_errors_and_converges(bdnk):
    runs = [bdnk.run(BURGERS, *MOVING, "ladder.levels=1", f"grid.cells={cells}", "output.every=1.8",
                     "output.series_every=0.005").path for cells in (1000, 2000, 4000, 8000)]
    misses = []
    for pair in runs[:2], runs[2:]:
        assert main(["ladder", *map(str, pair), "-o", str(bdnk.directory / "pair")]) == 0
        found = fitted(bdnk.directory / "pair")
        for name, exact in EXACT.items():
            assert abs(found[name][0] - exact) < found[name][1], name
        misses.append(abs(found["t"][0] - EXACT["t"]))
    assert misses[-1] < min(1e-3, misses[0] / 3)
    assert found["t"][1] < 0.02 and found["exponent"][1] < 0.25


def test_a_range_chooses_between_two_fronts(bdnk):
    """The gentler slope, of 0.8 at x = -pi/2, diverges at -ln(1 - 0.5/0.8)/0.5."""
    run = bdnk.run(BURGERS, "initial.u=sin(2*x)*(0.45 + 0.05*sin(x))", "time.end=2.4",
                   "ladder.levels=2", "output.every=0.03", "scheme.reconstruction=mc").path
    for options, time, place in ([], 1.386, np.pi / 2), (["--range", "x=-3:0"], 1.962, -np.pi / 2):
        found = fitted(run, *options)
        assert abs(found["t"][0] - time) < found["t"][1] < 0.1
        assert found["x"][0] == pytest.approx(place, abs=0.005)


@pytest.mark.parametrize("cells, error", [
    (1751, 3), pytest.param(3501, 1.1, marks=pytest.mark.validation)])
def test_a_very_viscous_gaussian_blows_up(bdnk, cells, error):
    found = fitted(bdnk.run(BLOWUP, f"grid.cells={cells}").path)
    assert found["t"][0] == pytest.approx(50.5, abs=0.7) and found["t"][1] < error
    assert found["exponent"][0] == pytest.approx(1.08, abs=0.15)
    assert found["x"][0] == pytest.approx(29.8, abs=0.4)


@pytest.mark.parametrize("source, keys, finding", [
    (BURGERS, ["constants.steepness=0.4"], "no blow-up up to t = 3: "),
    (BURGERS, ["time.end=1.2"], "no blow-up up to t = 1.2: "),
    (BURGERS, ["output.every=0.5", "output.series_every=0.5"], "undecided: "),
    (GAUSSIAN, ["model.equations=euler", "initial.eps=1 - 0.7*(x > 0.01)"], "undecided: "),
    (GAUSSIAN, ["initial.eps=1"], "no blow-up up to t = 10: ")])
def test_without_a_blow_up_there_is_no_number(bdnk, capsys, source, keys, finding):
    run = bdnk.run(source, "ladder.levels=2", *keys).path
    (run / "blowup.csv").write_text("of an earlier run")
    assert main(["blowup", str(run)]) == 0
    said = capsys.readouterr().out.splitlines()[0]
    assert said.startswith(finding) and not re.search(r"\d", said[len(finding):])
    assert not (run / "blowup.csv").exists() and (run / "blowup.png").exists()


def on_two_grids(times, slope, places):
    """A grid's gradient stops at 100, and the next one's at 200."""
    return [Front(times, (slope**-4 + cap**-4.0)**-0.25, {"x": places}, grain=1 / cap)
            for cap in (100, 200)]


def test_exponential_growth_that_outruns_the_grid_is_no_blow_up():
    times = np.linspace(0, 8, 161)
    with pytest.raises(NoFit, match="not as a power"):
        singularity(*on_two_grids(times, np.exp(times), times))


@pytest.mark.parametrize("speed", [0, 1])
def test_the_place_follows_one_of_two_mirror_fronts(speed):
    times = np.linspace(0, 1.2, 601)
    places = (3 + speed * times) * np.where(times < 0.97, -1, 1)
    fit, _ = singularity(*on_two_grids(times, 1 / np.maximum(1 - times, 1e-9), places))
    assert times[fit.rows.start] < 0.97 < times[fit.rows.stop - 1]
    assert fit.values == pytest.approx({"t": 1, "exponent": 1, "x": 3 + speed}, abs=0.02)


def test_one_level_is_refused(bdnk, capsys):
    assert main(["blowup", str(bdnk.run(BURGERS, "ladder.levels=1").path)]) == 2
    assert "it takes two" in capsys.readouterr().err
