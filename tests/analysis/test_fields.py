"""The fields that follow from T^{mu nu}, against linear algebra and finite differences; and the
user's own."""
import h5py
import numpy as np
import pytest

from problems import GAUSSIAN

METRIC = np.diag([-1.0, 1, 1, 1])

SWIRL = """
[model]
eta_over_s = 0.2
frame = F1
[grid]
x = 0, 20
y = 0, 20
cells = 24, 24
boundary = periodic
[initial]
T = 0.3 + 0.05*sin(pi*x/10)*cos(pi*y/10)
vx = 0.3 + 0.3*sin(pi*y/10)
vy = 0.4*cos(pi*x/10)
vz = 0.3*sin(pi*(x + y)/10)
[scheme]
reconstruction = mc
[time]
end = 1
"""

BULK = ["eos.type=hotqcd", "model.zeta_over_s=0.1"]


def stress_tensor(fields):
    """T^{ab} at every point, with the tensor's indices last."""
    rows = [[fields["T" + "".join(sorted(a + b))] for b in "txyz"] for a in "txyz"]
    return np.moveaxis(np.array(rows), (0, 1), (-2, -1))


def landau_frame(stress):
    """The timelike eigenvector of T^a_b and its eps, by LAPACK; NaN where there is none."""
    values, vectors = np.linalg.eig(stress @ METRIC)
    norms = np.einsum("...ai,ab,...bi->...i", vectors.real, METRIC, vectors.real)
    norms[np.abs(values.imag) > 0] = 1
    index = norms.argmin(-1)[..., None]
    u = np.take_along_axis(vectors.real, index[..., None], -1)[..., 0]
    eps = -np.take_along_axis(values.real, index, -1)[..., 0]
    norm = np.where((norms.min(-1) < 0) & (eps > 0), -norms.min(-1), np.nan)
    return u * (np.sign(u[..., 0]) / np.sqrt(norm))[..., None], eps + 0 * norm


@pytest.mark.parametrize("overrides", [[], BULK], ids=["conformal", "hotqcd"])
def test_the_landau_frame_is_the_timelike_eigenvector(bdnk, overrides):
    fields = bdnk.run(SWIRL, *overrides).fields()
    stress = stress_tensor(fields)
    u, eps = landau_frame(stress)
    assert not fields["unmatched"].any() and np.abs(eps / fields["eps"] - 1).max() > 0.01
    np.testing.assert_allclose(fields["eps_landau"], eps, rtol=1e-10)

    # The model's own fields sample the equation of state.
    def of_eps(name):
        fit = np.polynomial.Chebyshev.fit(np.log(fields["eps"]).ravel(),
                                          np.log(fields[name]).ravel(), 8)
        return np.exp(fit(np.log(eps)))

    np.testing.assert_allclose(fields["T_landau"], of_eps("T"), rtol=1e-6)
    projector = METRIC + u[..., :, None] * u[..., None, :]
    pressure = (np.einsum("...ab,ab", stress, METRIC) + eps) / 3
    np.testing.assert_allclose(fields["Pi"], pressure - of_eps("P"), atol=1e-5 * pressure.max())
    shear = (stress - eps[..., None, None] * (projector - METRIC)
             - pressure[..., None, None] * projector)
    for j, a in enumerate("xyz", 1):
        np.testing.assert_allclose(fields[f"v{a}_landau"], u[..., j] / u[..., 0], atol=1e-10)
        for k, b in enumerate("xyz"[j - 1:], j):
            np.testing.assert_allclose(fields[f"pi_{a}{b}"], shear[..., j, k], atol=1e-10)


def test_points_without_a_landau_frame_keep_the_raw_fields(bdnk):
    fields = bdnk.run(SWIRL, "model.eta_over_s=2", "initial.stress=navier_stokes",
                      "time.end=3").fields()
    stress, lost = stress_tensor(fields), fields["unmatched"] == 1
    _, eps = landau_frame(stress)
    assert 0.01 < lost.mean() < 0.99 and lost[np.isnan(eps)].all()
    # A frame may be missed only where it has a pressure below -eps.
    missed = lost & ~np.isnan(eps)
    lowest = np.linalg.eigvals(stress[missed] @ METRIC).real.min(-1)
    assert missed.mean() < 0.01 and (lowest < -1.000001 * eps[missed]).all()
    np.testing.assert_allclose(fields["eps_landau"][~lost], eps[~lost], rtol=1e-8)
    for name in ("eps", "T", "vx", "vy", "vz"):
        np.testing.assert_allclose(fields[f"{name}_landau"][lost], fields[name][lost], atol=1e-15)
    assert all(np.isfinite(values).all() for values in fields.values())


@pytest.mark.parametrize("axes", ["xy", "xz"])
def test_vorticity_is_the_curl_of_the_four_velocity(bdnk, axes):
    """2 omega = gamma^2 (curl v + v x d_t v), by differences of three snapshots."""
    text = SWIRL if axes == "xy" else SWIRL.replace("\ny =", "\nz =").replace(
        "*y", "*z").replace("+ y", "+ z")
    output = bdnk.run(text, "time.end=0.02", "output.every=0.01", "grid.cells=48,48",
                      "scheme.reconstruction=weno5")
    before, v, after = (np.array([output.fields(k)[f"v{a}"] for a in "xyz"]) for k in range(3))
    k = 2j * np.pi * np.fft.fftfreq(48, 20 / 48)
    gradient = np.zeros((3, *v.shape))
    gradient[0] = np.fft.ifft(k * np.fft.fft(v)).real
    gradient["xyz".index(axes[1])] = np.fft.ifft(k[:, None] * np.fft.fft(v, axis=1), axis=1).real
    curl = np.array([gradient[j, (j + 1) % 3] - gradient[(j + 1) % 3, j] for j in (1, 2, 0)])
    exact = (curl + np.cross(v, (after - before) / 0.02, axis=0)) / (2 - 2 * (v**2).sum(0))
    found = np.array([output.fields(1)[f"vorticity_{a}"] for a in "xyz"])
    assert np.abs(found - exact).max() < 1e-3 * np.abs(exact).max()


def test_the_energy_conditions_have_the_margins_of_the_eigenvalues(bdnk):
    output = bdnk.run(SWIRL, *BULK, "model.eta_over_s=0.5")
    fields = output.fields()
    stress = stress_tensor(fields)
    eps = fields["eps_landau"]
    pressures = np.sort(np.linalg.eigvals(stress @ METRIC).real)[..., 1:]
    assert not fields["unmatched"].any()
    w = eps + pressures.mean(-1) - fields["Pi"]
    weak = (eps + np.minimum(pressures[..., 0], 0)) / w
    dominant = (eps - np.abs(pressures).max(-1)) / w
    last = output.history[-1]
    assert pressures.min() < 0
    assert last["min_weak_margin"] == pytest.approx(weak.min(), abs=1e-6)
    assert last["min_dominant_margin"] == pytest.approx(dominant.min(), abs=1e-6)


def test_the_users_fields_and_integrals_are_their_formulas(bdnk):
    text = SWIRL + """
[constants]
k = 2
[fields]
Anomaly = (eps - 3*P)/T^4 + k*x - y*t + z
shear2 = pi_xy^2 + pi*Pi
[integrals]
Heat = T_landau*sin(x)^2
area = 1
"""
    keys = [*BULK, "spacetime.metric=milne", "time.start=2", "time.end=3"]
    output = bdnk.run(text, *keys, "time.max_steps=1", "output.fields=all", ranks=3)
    bdnk("resume", output.path)
    f = output.fields()
    x, y = np.meshgrid(f["x"], f["y"])
    np.testing.assert_allclose(f["Anomaly"], (f["eps"] - 3 * f["P"]) / f["T"]**4 + 2 * x - 3 * y,
                               atol=1e-12)
    np.testing.assert_allclose(f["shear2"], f["pi_xy"]**2 + np.pi * f["Pi"], atol=1e-15)
    history = output.history
    np.testing.assert_allclose(history["area"], 400 * history["t"], rtol=1e-13)
    assert history["Heat"][-1] == pytest.approx(1200 * (f["T_landau"] * np.sin(x)**2).mean())

    alone = bdnk.run(text, *keys, "output.fields=shear2")
    with h5py.File(alone.snapshots[-1]) as file:
        assert set(file) == {"input", "x", "y", "shear2"}
        np.testing.assert_array_equal(file["shear2"], f["shear2"])


@pytest.mark.parametrize("key, words", [
    ("fields.EPS=1", "already uses the name"), ("fields.x=1", "already uses the name"),
    ("fields.level_0=1", "already uses the name"), ("integrals.entropy=1", "already uses the name"),
    ("integrals.energy_drift=1", "already uses the name"), ("fields.a<b=1", "name"),
    ("integrals.a,b=1", "name"), ("fields.2a=1", "name"), (f"fields.{'a' * 24}=1", "23 characters"),
    ("fields.a=T_landua", "T_landau"), ("integrals.a=vy", "vy")])
def test_bad_fields_are_refused(bdnk, tmp_path, key, words):
    (tmp_path / "input.ini").write_text(GAUSSIAN)
    stderr = bdnk("check", "input.ini", key, status=2).stderr
    assert words in stderr and key.split("=")[0] in stderr


def test_the_users_names_win_over_newer_built_in_ones(bdnk):
    f = bdnk.run(GAUSSIAN, "time.end=1", "constants.c_sound=7", "fields.a=c_sound*eps",
                 "fields.b=c_plus_", "fields.C_plus=2*eps", "fields.c_minus=3", "fields.c_minus_=4",
                 "output.fields=all, c_sound, c_minus__").fields()
    assert (f["a"] == 7 * f["eps"]).all() and (f["C_plus"] == 2 * f["eps"]).all()
    assert (f["c_minus"] == 3).all() and (f["c_minus_"] == 4).all()
    assert [f[name][0] for name in ("b", "c_sound", "c_minus__")] == pytest.approx(
        [0.850, 3**-0.5, 0.3234], abs=1e-3)
