"""The problems that several test files run, and how their errors are measured."""
import h5py
import numpy as np

from exact import de_sitter_temperature, israel_stewart_gubser
from harness import ROOT, orders

CASES = ROOT / "tests" / "cases"
REFERENCE = ROOT / "tests" / "reference"

FORMULATION = "scheme.formulation=compact"
MC = "scheme.reconstruction=mc"
WENO = "scheme.reconstruction=weno5"
COMPACT = [FORMULATION, MC]
REGULATED = "regulator.enabled=on"
EULER = "model.equations=euler"
ISRAEL_STEWART = "model.equations=israel_stewart"
NO_SERIES = "output.series_every=none"

GAUSSIAN = """
[grid]
x = -75, 75
cells = 301
[initial]
eps = 0.1 + 0.4*exp(-(x/5)^2)
[time]
end = 10
"""

# Three levels, and cadences that share no event but the first and the last.
LADDER = GAUSSIAN + """
[ladder]
levels = 3
[output]
every = 2.3
series_every = 0.7
"""

# Far from its end and from its next output, whenever a test gets round to stopping it.
ENDLESS = ("time.end=1e7", "output.every=1e7", "output.series_every=1e7")

# Negative energy comes in through the boundary after t = 2.
DOOMED = ("grid.boundary=fixed", "initial.eps=x > 74.9 && t > 2 ? -1 : 1")

MOVING_WAVE = """
[grid]
x = 0, 40
cells = 256
boundary = periodic
[initial]
eps = 0.3 + 0.1*sin(pi*x/20)
vx = 0.5 + 0.1*cos(pi*x/20)
[time]
end = 10
[output]
every = 10
series_every = none
"""

UNIFORM = """
[spacetime]
metric = milne
[grid]
cells = 4
boundary = periodic
[initial]
T = 1
[scheme]
integrator = rk4
[time]
start = 1
end = 10
[output]
every = 9
series_every = none
"""
SOFT = ["eos.type=linear", "eos.cs2=0.2", "model.eta_over_s=0.2", "model.zeta_over_s=0.1"]


def solve(bdnk, case, *overrides, **options):
    """Runs one of the inputs of reference/."""
    return bdnk.run(REFERENCE / f"{case}.ini", *overrides, **options)


def errors(output, case):
    """The mean error of each of the reference's columns, level by level."""
    table = np.genfromtxt(REFERENCE / f"{case}.csv", delimiter=",", names=True, skip_header=1)
    axes = [axis for axis in "zyx" if axis in table.dtype.names]
    total = {name: 0 for name in table.dtype.names if name not in ["t", *axes]}
    compared = 0
    for index in range(1, len(output.snapshots)):
        levels = output.levels(index)
        rows = table[table["t"] == levels[0]["t"]]
        compared += len(rows)
        places = [tuple(np.searchsorted(level[axis], rows[axis] - 1e-9) for axis in axes)
                  for level in levels]
        for name in total:
            total[name] += np.array([abs(level[name][place] - rows[name]).sum()
                                     for level, place in zip(levels, places)])
    assert compared == len(table)
    return {name: value / compared for name, value in total.items()}


STATIC = """
[grid]
cells = 161
boundary = fixed
[time]
start = 1
end = 4
[ladder]
levels = 3
[output]
every = 3
"""
EQUILIBRIA = {
    "rindler": ["spacetime.metric=rindler", "grid.x=1, 3", "initial.T=0.5/x"],
    "schwarzschild": ["spacetime.metric=schwarzschild", "grid.x=3, 9",
                      "initial.T=0.3/sqrt(1 - 2/x)", "initial.vx=2/x"],
    "milne": ["spacetime.metric=milne", "grid.z=-1, 1", "initial.T=0.4", "initial.vz=-tanh(z)"]}


def assert_equilibrium_holds(bdnk, metric, *overrides):
    output = bdnk.run(STATIC, *EQUILIBRIA[metric], MC, "grid.cells=41", NO_SERIES, *overrides)
    error = [abs(after["T"] - before["T"]).mean()
             for before, after in zip(output.levels(0), output.levels())]
    # Where the error of second order is tiny, that of third order can cancel a part of it.
    assert error[-1] < 2.5e-5 and np.mean(orders(error)) > 1.9
    assert min(orders(error)) > 1.9 or error[-1] < 1.2e-6


SMALL_WAVE = """
[model]
eta_over_s = 0.05
[grid]
x = 0, 20
cells = 64
boundary = periodic
[initial]
T = 1
[time]
end = 40
[ladder]
levels = 3
[output]
every = 2
series_every = none
"""
K = 2 * np.pi / 20


def amplitudes(output, field, phase=lambda level: K * level["x"]):
    """The Fourier amplitude on each level, once the fast modes have died, every 2 units of time."""
    return np.transpose([[np.mean(level[field] * np.sin(phase(level)))
                          for level in output.levels(index)]
                         for index in range(10, len(output.snapshots))])


def prony(y):
    """s of a damped oscillation: y[n + 1] = 2 Re(z) y[n] - |z|^2 y[n - 1], with z = exp(2 s)."""
    b, c = np.linalg.lstsq(np.transpose([y[1:-1], y[:-2]]), y[2:], rcond=None)[0]
    return np.log(max(np.roots([1, -b, -c]), key=lambda z: z.imag)) / 2


IS_GUBSER = """
[model]
equations = israel_stewart
eta_over_s = 0.2
[spacetime]
metric = milne
[initial]
file = start.h5
[scheme]
reconstruction = mc
[time]
start = 1
end = 1.5
[ladder]
levels = 2
[output]
every = 0.5
series_every = none
fields = T, vx, pi_zz
"""


def gubser(t, x, y):
    """The flow on a plane. Across the beam, the shear stress is -pi/2 times the projector."""
    r = np.hypot(x, y)
    T, v, shear = israel_stewart_gubser(t, r, 1.2, 0.2)
    vx, vy = (v * axis / np.maximum(r, 1e-300) for axis in (x, y))
    pi, gamma2 = shear * 40 / 3 * T**4, 1 / (1 - v**2)
    return {"T": T, "vx": vx, "vy": vy, "pi_zz": pi, "pi_xy": -pi / 2 * gamma2 * vx * vy,
            "pi_xx": -pi / 2 * (1 + gamma2 * vx**2), "pi_yy": -pi / 2 * (1 + gamma2 * vy**2)}


def temperature_errors(t, fields, radius):
    """The distance from the Gubser flow of input/gubser.ini, within a radius."""
    r = np.hypot(*np.meshgrid(fields["x"], fields["y"]))
    inside = r <= radius
    rho = np.arcsinh(-(1 - t**2 + r[inside]**2) / (2 * t))
    return np.abs(fields["T"][inside] - de_sitter_temperature(rho) / t)


def save(path, fields):
    with h5py.File(path, "w") as file:
        file.update(fields)
