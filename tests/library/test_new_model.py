"""A model is one file and one row of the registry: hosts/advection.cmake builds such a program."""
import numpy as np
import pytest

import harness
from harness import assert_identical, orders

WAVE = """
[model]
equations = advection
advection_speed = -0.5
[grid]
x = 0, 1
cells = 64
boundary = periodic
[initial]
f = 2 + sin(2*pi*x)
[scheme]
reconstruction = mc
[ladder]
levels = 3
[time]
end = 1.5
"""


@pytest.fixture(autouse=True)
def with_advection(monkeypatch):
    monkeypatch.setattr(harness, "BINARY", harness.BINARY.with_name("bdnk_advection"))


def test_it_gets_its_keys(bdnk):
    keys = bdnk("keys").stdout
    assert "model.advection_speed = 1" in keys and "initial.f" in keys
    refused = bdnk.run(WAVE, "model.advection_sped=1", status=2)
    assert "model.advection_speed" in refused.stderr


def test_it_gets_ladders_output_and_restarts(bdnk):
    run = bdnk.run(WAVE)
    errors = [abs(level["f"] - 2 - np.sin(2 * np.pi * (level["x"] + 0.75))).mean()
              for level in run.levels()]
    assert errors[-1] < 5e-4 and orders(errors).min() > 1.8
    assert run.order("f")[1][-1] > 1.7
    assert abs(run.history["total_f"] - 2).max() < 1e-13
    broken = bdnk.run(WAVE, "time.max_steps=100", ranks=3)
    bdnk("resume", broken.path)
    assert_identical(run, broken)


def test_it_starts_from_its_own_snapshot_between_fixed_boundaries(bdnk):
    line = ["grid.boundary=fixed", "grid.cells=65"]
    first = bdnk.run(WAVE, *line, "initial.f=1 + x", "time.end=0.01")
    second = bdnk.run(WAVE, *line, f"initial.file={first.snapshots[0]}", "time.end=4")
    assert abs(second.fields()["f"] - 2).max() < 1e-6
