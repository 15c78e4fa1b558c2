"""The fit of modes, and the tools on stars and on baryons."""
import numpy as np
import pytest

from bdnk_tools.cli import main
from bdnk_tools.ladders.modes import fit
from harness import ROOT, csv_rows
from stars import KM, MILLISECOND, Star, polytrope

STAR = ROOT / "input" / "star.ini"


def test_the_fit_finds_known_terms():
    t = np.arange(600) * 0.5 + 7
    values = (3 + 1e-3 * np.exp(-2e-4 * t) * np.cos(0.3 * t + 1) + 1e-7 * np.exp(0.02 * t)
              + 4e-4 * np.exp(-3e-3 * t) * np.sin(0.83 * t) + 1e-5 * np.exp(-0.1 * t))
    found = fit(t, values)
    assert [mode.exponent for mode in found] == pytest.approx([-2e-4 + 0.3j, -3e-3 + 0.83j, 0.02],
                                                              abs=1e-6)
    assert found[0].amplitude == pytest.approx(1e-3 * np.exp(-14e-4))


def test_the_errors_of_the_modes_cover_linear_theory(bdnk, tmp_path):
    run = bdnk.run(STAR, "time.end=1000")
    assert main(["modes", str(run.path), "-o", str(tmp_path / "modes.csv")]) == 0
    rows = [{name: float(cell) for name, cell in row.items()}
            for row in csv_rows(tmp_path / "modes.csv")]
    linear = Star(polytrope(100, 2), np.log1p(0.256)).modes(0.01)
    for row, mode in zip(rows, linear, strict=True):
        assert abs(row["frequency"] - mode.frequency) < row["frequency_error"]
        assert row["frequency_error"] < mode.frequency / 50
        assert abs(row["rate"] - mode.rate) < row["rate_error"]
    assert rows[0]["rate_error"] < 0.02 * rows[0]["rate"]
    assert (rows[0]["kHz"], rows[0]["damping_ms"]) == pytest.approx((1.4425, 69.6), rel=0.01)


@pytest.mark.parametrize("overrides, status, words", [
    (["initial.vx=0"], 2, "neither swings nor grows"), (["time.end=20"], 2, "a fit takes 24 rows"),
    ([], 0, "three levels")])
def test_what_cannot_be_fitted_is_said(bdnk, capsys, overrides, status, words):
    run = bdnk.run(STAR, "ladder.levels=1", "time.end=500", *overrides)
    assert main(["modes", str(run.path)]) == status
    assert words in capsys.readouterr().err


def test_a_star_is_shown_in_km_and_ms(bdnk, tmp_path):
    run = bdnk.run(STAR, "time.end=0.1*ms")
    table = tmp_path / "star.csv"
    assert main(["export", str(run.path), "--km", "--fields", "rho", "--times", "0.1", "-o",
                 str(table)]) == 0
    rows = csv_rows(table)
    assert float(rows[-1]["x [km]"]) == pytest.approx(13 / KM)
    assert float(rows[0]["rho [g/cm^3]"]) == pytest.approx(7.905e14, rel=1e-3)
    assert float(rows[0]["t [ms]"]) == pytest.approx(run.summary["time"] / MILLISECOND)
    assert main(["plot", str(run.path), "--km"]) == 0


@pytest.mark.parametrize("name, end", [("star.ini", 20), ("diffusion.ini", 5)])
def test_frames_are_compared(bdnk, tmp_path, name, end):
    assert main(["frames", str(ROOT / "input" / name), f"time.end={end}", "-o",
                 str(tmp_path / "frames")]) == 0
    assert list((tmp_path / "frames").glob("*.csv"))
