"""Real events, with the regulator, converge as the grid is refined."""
import csv
import shutil

import h5py
import numpy as np
import pytest

from bdnk_tools.cli import main
from harness import ROOT, SLOW
from problems import CASES, NO_SERIES

PERIPHERAL = CASES / "peripheral.ini"
EVENTS = sorted((CASES / "events").glob("*.dat"))


def pions(output):
    """dN/dy, v2 and v3."""
    main(["spectra", str(output.path)])
    with open(output.path / "flow.csv") as file:
        row = next(csv.DictReader(file))
    return np.array([float(row[name]) for name in ("dN_dy", "v2", "v3")])


def volume_and_lifetime(output):
    with h5py.File(output.path / "surface.h5") as file:
        return output.summary["freezeout"]["volume"], file["t"][...].max()


@pytest.mark.parametrize("grids", [(73, 145), pytest.param((73, 145, 217), marks=SLOW)])
def test_a_peripheral_event_keeps_its_volume_and_lifetime(bdnk, grids):
    results = np.array([volume_and_lifetime(bdnk.run(PERIPHERAL, f"grid.cells={n}, {n}", NO_SERIES))
                        for n in grids])
    volume, lifetime = np.ptp(results, axis=0) / results[-1]
    assert volume < 0.005 and lifetime < 0.03


def test_an_event_resumes_from_a_checkpoint_without_the_cut(bdnk):
    """As those of formats 1 and 2 are."""
    keys = "grid.cells=73, 73", NO_SERIES
    whole, resumed = bdnk.run(PERIPHERAL, *keys), bdnk.run(PERIPHERAL, *keys, "time.max_steps=20")
    with h5py.File(resumed.path / "checkpoint.h5", "r+") as file:
        del file["level_0/cut"], file["level_0/cut_inflow"]
    bdnk("resume", resumed.path, ranks=2)
    ours, theirs = volume_and_lifetime(resumed), volume_and_lifetime(whole)
    assert ours != theirs and ours == pytest.approx(theirs, rel=0.005)


@SLOW
@pytest.mark.parametrize("frame", ["F1", "F2"])
@pytest.mark.parametrize("event", EVENTS, ids=lambda path: path.stem)
def test_hadrons_agree_between_cells_of_a_tenth_and_a_twentieth_fm(bdnk, event, frame):
    intervals = len(np.loadtxt(event)) - 1
    extent, results = f"-{intervals / 10}*fm, {intervals / 10}*fm", []
    for cells in 2 * intervals + 1, 4 * intervals + 1:
        output = bdnk.run(PERIPHERAL, f"initial.file={event}", f"model.frame={frame}", NO_SERIES,
                          f"grid.x={extent}", f"grid.y={extent}", f"grid.cells={cells}, {cells}")
        results.append(pions(output))
        shutil.rmtree(output.path)
    coarse, fine = results
    assert coarse[0] == pytest.approx(fine[0], rel=0.005)
    assert coarse[1] == pytest.approx(fine[1], rel=0.02, abs=0.001)


@SLOW
@pytest.mark.parametrize("eta, released", [(0.08, (220.38, 0.05455, 0.03289)),
                                           (0.16, (234.55, 0.04409, 0.02584))])
def test_the_shipped_event_keeps_its_hadrons(bdnk, eta, released):
    """The values are those of the release whose cuts followed the gradients at once. Its v2
    and ours have errors of opposite signs, each about 0.6% on this grid."""
    output = bdnk.run(ROOT / "input" / "pbpb.ini", f"model.eta_over_s={eta}", NO_SERIES)
    assert (abs(pions(output) / released - 1) < [0.005, 0.012, 0.03]).all()
