"""A program gives the initial data, advances a run and reads its fields, all in memory."""
import re
import subprocess

import numpy as np
import pytest

from harness import BINARY, ROOT, TIMEOUT, mpirun, Output

EXAMPLE = ROOT / "docs" / "example" / "coupled.ini"

SLOPE = """
[grid]
x = 0, 6
z = 0, 10
cells = 7, 11
boundary = fixed
[initial]
callback = vy, T
[ladder]
levels = 2
[time]
end = 1
[output]
directory = out
every = 1
series_every = none
"""


def call(program, *arguments, ranks, cwd, status=0):
    result = subprocess.run([*mpirun(ranks), BINARY.with_name(program), *arguments],
                            cwd=cwd, capture_output=True, text=True, timeout=TIMEOUT,
                            stdin=subprocess.DEVNULL)
    assert result.returncode == status, result.stderr
    return result.stderr if status else result.stdout


def test_the_example_sees_what_snapshots_hold(bdnk, tmp_path):
    printed = {call("coupled", EXAMPLE, ranks=ranks, cwd=tmp_path) for ranks in (1, 2, 3)}
    assert len(printed) == 1 and list(tmp_path.iterdir()) == []
    formula = "T = 0.1 + 0.3/(1 + (x^2 + y^2)/(5*fm)^2)^2"
    run = bdnk.run(EXAMPLE.read_text().replace("callback = T", formula), "output.every=fm/3",
                   "output.series_every=none")
    on_path = [run.fields(k)["T"].ravel()[24 * 49 + 24 + k] for k in range(1, 10)]
    seen = np.array(re.findall(r"T = (\S+)", printed.pop()), dtype=float)
    np.testing.assert_allclose(seen, on_path, rtol=1e-11)


@pytest.mark.parametrize("ranks", [1, 3])
def test_layout_refusals_and_resuming(tmp_path, ranks):
    (tmp_path / "slope.ini").write_text(SLOPE)
    call("coupling", "slope.ini", ranks=ranks, cwd=tmp_path)
    assert (tmp_path / "out" / "snapshot_00001.h5").exists()
    for level in Output(tmp_path / "ladder").levels():
        np.testing.assert_allclose(level["T"], 1 + 0.01 * level["x"] + 0.02 * level["z"][:, None],
                                   rtol=1e-13)


def test_repairs_that_would_end_a_job_end_an_advance(tmp_path):
    hot_floor = ["model.equations=euler", "regulator.enabled=on", "regulator.T_floor=0.15"]
    assert "repaired_share" in call("coupled", EXAMPLE, *hot_floor, ranks=2, cwd=tmp_path, status=1)


def test_the_command_has_no_callback(bdnk):
    assert "bdnk_open_with" in bdnk("run", EXAMPLE, status=2).stderr
