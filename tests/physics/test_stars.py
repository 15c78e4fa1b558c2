"""Stars against their static solutions and the linear theory of stars.py."""
import numpy as np
import pytest

from bdnk_tools.ladders.modes import fit
from harness import ROOT, SLOW, assert_identical, orders
from interruptions import assert_same_rows
from problems import CASES, REGULATED
from stars import KM, MILLISECOND, Star, polytrope

RINGING, COLLAPSE, MIGRATION = (ROOT / "input" / f"star{name}.ini"
                                for name in ("", "_collapse", "_migration"))
STAR_A = Star(polytrope(100, 2), np.log1p(200 * 1.28e-3))
UNSTABLE = Star(polytrope(100, 2), np.log1p(200 * 8e-3))
PERIOD = 140.75
GENTLE = ["initial.vx=1e-6*(x/R - (x/R)^3)", "time.end=1400"]
ONE_LEVEL = "ladder.levels=1"
METRICS = ["star", "fixed_star"]
STIFF = ["eos.gamma=3", "eos.K=1e5", "initial.central_density=2.1e-3"]
# The table is LORENE's, of Douchin and Haensel (2001).
SLY4 = ["eos.type=cold_table", f"eos.file={CASES / 'eos_sly4.d'}", "initial.mass=1.4",
        "constants.R=7.94", "grid.x=0, 10.4"]


def modes(history, count=3):
    """Frequencies and damping rates, slowest first."""
    rows = history[:-1]
    s = np.array(sorted((mode.exponent for mode in fit(rows["t"], rows["central_eps"])[:count]),
                        key=np.imag))
    return s.imag / (2 * np.pi), -s.real


def test_linear_theory_has_the_published_frequencies():
    """Font and others, Phys. Rev. D 65, 084024 (2002), in kHz."""
    kHz = [mode.frequency * MILLISECOND for mode in STAR_A.modes(0.001)]
    assert kHz == pytest.approx([1.442, 3.955, 5.916], rel=4e-4)


def test_the_static_star_converges_to_the_continuums(bdnk):
    run = bdnk.run(RINGING, "initial.vx=0", "time.end=1")
    mass = [run.level_history(level)["mass"][0] - STAR_A.mass for level in range(3)]
    lapse = [abs(np.interp(STAR_A.r, level["x"], level["lapse"]) - STAR_A.lapse).max()
             for level in run.levels()]
    assert abs(mass[-1]) < 1e-4 and lapse[-1] < 3e-5
    assert min(orders(np.abs(mass)).min(), orders(lapse).min()) > 1.8


def assert_at_rest(bdnk, periods, *overrides):
    run = bdnk.run(RINGING, "initial.vx=0", ONE_LEVEL, f"time.end={periods * PERIOD}",
                   "output.series_every=50", *overrides)
    assert max(abs(run.fields(index)["vx"]).max() for index in range(11)) < 1e-10
    assert np.ptp(run.history["mass"]) < 1e-10


@pytest.mark.parametrize("overrides", [
    [], ["spacetime.metric=fixed_star"], ["model.equations=euler"], [REGULATED], SLY4,
    [*STIFF, "grid.cells=101"]])
def test_a_star_stays_at_rest(bdnk, overrides):
    assert_at_rest(bdnk, 5, *overrides)


@SLOW
@pytest.mark.parametrize("periods, overrides", [
    (1000, ["grid.cells=131"]), (100, ["grid.cells=521"]), (100, [*SLY4, "grid.cells=241"]),
    (100, ["grid.cells=131", "spacetime.metric=fixed_star"])])
def test_it_stays_at_rest_for_long(bdnk, periods, overrides):
    assert_at_rest(bdnk, periods, *overrides)


def errors_of_modes(run, metric, level):
    linear = np.array(STAR_A.modes(0.01, fixed=metric == "fixed_star")).T
    return abs(np.array(modes(run.level_history(level))) / linear - 1)


@pytest.mark.parametrize("metric", METRICS)
def test_the_modes_are_those_of_linear_theory(bdnk, metric):
    run = bdnk.run(RINGING, *GENTLE, f"spacetime.metric={metric}")
    frequency, rate = np.stack([errors_of_modes(run, metric, level) for level in range(3)], axis=1)
    assert frequency[-1, 0] < 5e-4 and rate[-1, 0] < 0.01
    assert np.all(np.diff([frequency, rate], axis=1)[:, :, 1:] < 0)
    assert frequency[-1].max() < 3e-3 and rate[-1].max() < 0.05
    assert run.order("eps")[1][-1] > 1.5 and run.order("lapse")[1][-1] > 1.8
    shares = [run.level_history(level)["surface_share"].max() for level in range(3)]
    assert orders(shares).min() > 1.8
    assert abs(run.history["energy_drift"]).max() < 1e-12


@SLOW
@pytest.mark.parametrize("overrides", [["grid.cells=1041"], ["grid.cells=261", "time.end=14000"]])
def test_they_hold_on_a_finer_grid_and_for_longer(bdnk, overrides):
    run = bdnk.run(RINGING, *GENTLE, ONE_LEVEL, *overrides)
    frequency, rate = errors_of_modes(run, "star", None)
    assert frequency[0] < 5e-4 and rate[0] < 0.01 and rate.max() < 0.05


@pytest.mark.parametrize("cells", [131, pytest.param(261, marks=SLOW)])
def test_frames_agree_on_the_damping_and_euler_has_none(bdnk, cells):
    grid = [ONE_LEVEL, f"grid.cells={cells}"]
    rates = [modes(bdnk.run(RINGING, *GENTLE, *grid, choice).history)[1][0]
             for choice in ("model.frame=F1", "model.frame=F2", "model.frame=F3",
                            "model.equations=euler")]
    assert np.ptp(rates[:3]) < 0.01 * rates[1] and abs(rates[3]) < 0.02 * rates[1]


@SLOW
@pytest.mark.parametrize("overrides", [["spacetime.metric=fixed_star"], STIFF])
def test_no_overtone_of_an_ideal_star_grows(bdnk, overrides):
    """They do if the limiter stays mc too near the surface."""
    run = bdnk.run(RINGING, *overrides, "model.equations=euler", ONE_LEVEL, "grid.cells=131",
                   "initial.vx=1e-6*(sin(3*x/R) + sin(8*x/R) + sin(14*x/R) + sin(22*x/R))",
                   "time.end=30000", "output.series_every=7")
    swings = [np.std(part) for part in np.array_split(run.history["central_eps"], 4)]
    assert swings[-1] < 1.005 * swings[-2] and swings[-1] < swings[0]


def test_a_star_of_sly4(bdnk):
    run = bdnk.run(RINGING, *GENTLE, *SLY4, ONE_LEVEL, "grid.cells=261", "time.end=700")
    frequency, rate = modes(run.history)
    assert frequency[0] * MILLISECOND == pytest.approx(3.015, rel=0.003)
    assert rate[0] == pytest.approx(0.01 * (8.51e-5 + 0.014498), rel=0.02)
    start = run.fields(0)
    assert np.interp(0, -start["ln_h"], start["x"]) / KM == pytest.approx(11.72, rel=0.003)


@pytest.mark.parametrize("length", [0, 0.1])
def test_the_unstable_star_grows_at_the_linear_rate(bdnk, length):
    run = bdnk.run(COLLAPSE, f"constants.length={length}", "initial.vx=-1e-9*x/R", ONE_LEVEL,
                   "time.end=120")
    history = run.history[run.history["t"] > 90]
    growth = np.polyfit(history["t"][1:], np.log(np.diff(history["central_eps"])), 1)[0]
    assert growth == pytest.approx(-UNSTABLE.modes(length)[0].rate, rel=0.01)


@pytest.mark.parametrize("choice, expected", [("model.equations=euler", 10.726),
                                              ("constants.length=0.1", 11.109)])
@pytest.mark.parametrize("cells", [81, pytest.param(641, marks=SLOW)])
def test_a_collapse_converges_and_ends_in_order(bdnk, choice, expected, cells):
    """The times are those of a separate code with centred cells."""
    run = bdnk.run(COLLAPSE, choice, f"grid.cells={cells}", "spacetime.stop_lapse=0.008",
                   "output.series_every=0.1")
    times = [np.interp(-0.01, -history["central_lapse"], history["central_time"])
             for history in map(run.level_history, range(3))]
    assert orders(np.diff(times))[0] == pytest.approx(2, abs=0.25)
    assert times[2] + (times[2] - times[1]) / 3 == pytest.approx(expected, abs=1e-3)
    assert (run.summary["status"], run.summary["reason"]) == ("finished", "collapse")
    assert "has collapsed" in run.stderr and 0.0078 < run.history["central_lapse"][-1] <= 0.008
    assert "has collapsed" in bdnk("resume", run.path).stderr


def test_a_collapse_cannot_be_followed_through_the_horizon(bdnk):
    run = bdnk.run(COLLAPSE, ONE_LEVEL, "spacetime.stop_lapse=1e-30", "time.end=1000", status=1)
    assert "spacetime.stop_lapse" in run.stderr


@pytest.mark.parametrize("cells", [201, pytest.param(401, marks=SLOW)])
def test_a_migration_runs_through_its_bounce(bdnk, cells):
    run = bdnk.run(MIGRATION, f"grid.cells={cells}", "time.end=260")
    assert run.summary["validity"]["failed_levels"] == {}
    histories = [run.level_history(level) for level in range(3)]
    lowest = polytrope(100, 2)(0.06985)[0]
    assert histories[-1]["central_eps"].min() == pytest.approx(lowest, rel=2e-3)
    peaks = [history["central_eps"][150:].max() for history in histories]
    assert 8 * lowest < peaks[-1] < 14 * lowest and peaks == sorted(peaks)
    assert abs(histories[-1]["energy_drift"]).max() < 1e-11
    assert histories[-1]["rest_mass"][-1] > 1.005 * histories[-1]["rest_mass"][0]


@pytest.mark.parametrize("source, overrides", [
    (RINGING, ["time.end=20", "spacetime.metric=fixed_star", "initial.vx=0.01*x/R"]),
    (RINGING, ["time.end=20", *SLY4, "model.equations=euler", "initial.vx=0.01*x/R"]),
    (COLLAPSE, ["grid.cells=101", REGULATED])])
def test_the_bits_are_the_same_on_any_ranks_and_across_restarts(bdnk, source, overrides):
    whole = bdnk.run(source, *overrides)
    assert_identical(whole, bdnk.run(source, *overrides, ranks=3))
    parts = bdnk.run(source, *overrides, "time.max_steps=77", ranks=2)
    bdnk("resume", parts.path)
    assert_identical(whole, parts)
    assert_same_rows(whole, parts)
