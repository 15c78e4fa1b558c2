"""The installation, the Debian package and a fresh clone work away from the checkout."""
import os
import re
import shutil
import subprocess
import sys

import numpy as np
import pytest

from harness import BINARY, ROOT, TIMEOUT, Output, assert_identical, mpirun
from problems import GAUSSIAN

BUILD = BINARY.parent

needs_build = pytest.mark.skipif(
    not (BUILD / "cmake_install.cmake").exists()
    or "BDNK_SANITIZE:BOOL=ON" in (BUILD / "CMakeCache.txt").read_text(),
    reason="needs $BDNK to be in a CMake build directory without sanitizers")


def call(*command, cwd, **environment):
    """Runs a command with nothing in its environment that points at the checkout."""
    clean = {name: value for name, value in os.environ.items()
             if name not in ("BDNK", "PYTHONPATH")}
    result = subprocess.run(command, cwd=cwd, env={**clean, **environment}, text=True,
                            capture_output=True, stdin=subprocess.DEVNULL, timeout=3 * TIMEOUT)
    assert result.returncode == 0, result.stdout + result.stderr
    return result.stdout


@pytest.fixture(scope="module")
def prefix(tmp_path_factory):
    """An installation that has been moved since it was made."""
    place = tmp_path_factory.mktemp("installation")
    call("cmake", "--install", BUILD, "--prefix", place / "first", cwd=place)
    return (place / "first").rename(place / "moved")


def assert_second_order_and_plotted(run, plot):
    times, order = Output(run).order("eps")
    assert np.median(order[times >= 20]) == pytest.approx(2, abs=0.25)
    assert plot.read_bytes().startswith(b"\x89PNG")


def assert_runs_and_plots(prefix, directory):
    call(*mpirun(2), prefix / "bin/bdnk", "run", prefix / "share/bdnk/input/gaussian.ini",
         "grid.cells=1501", "time.end=30", cwd=directory)
    call(prefix / "bin/bdnk-tools", "plot", "gaussian", "-o", "plot.png", cwd=directory)
    assert_second_order_and_plotted(directory / "gaussian", directory / "plot.png")


@needs_build
def test_installation_runs_a_ladder_and_plots_it(prefix, tmp_path):
    assert_runs_and_plots(prefix, tmp_path)


@needs_build
def test_installed_job_scripts_find_the_installed_programs(prefix, tmp_path):
    found = call("bash", "-c", 'source "$0"; realpath "$BDNK" "$BDNK_TOOLS"',
                 prefix / "share/bdnk/jobs/site.sh", cwd=tmp_path)
    assert found.splitlines() == [f"{prefix}/bin/bdnk", f"{prefix}/bin/bdnk-tools"]


@needs_build
def test_every_link_of_the_installed_manual_resolves(prefix):
    links = [(page, link) for page in (prefix / "share/doc/bdnk").rglob("*.md")
             for link in re.findall(r"\]\((?!\w+:)([^)#]+)", page.read_text())]
    assert len(links) > 50
    assert [f"{page.name}: {link}" for page, link in links
            if not (page.parent / link).exists()] == []


def test_the_spack_recipe_has_the_programs_version(bdnk):
    """Spack takes a copy of the recipe, which therefore cannot read CMakeLists.txt."""
    version = bdnk("--version").stdout.split()[1]
    assert f'version("{version}")' in (ROOT / "tools/packaging/package.py").read_text()


@needs_build
def test_library_exports_only_its_interface(prefix, tmp_path):
    library, = prefix.glob("lib*/**/libbdnk.so")
    symbols = call("nm", "--dynamic", "--defined-only", library, cwd=tmp_path).splitlines()
    names = [line.split()[-1] for line in symbols]
    header = (prefix / "include/bdnk.h").read_text()
    assert "bdnk_open" in names
    assert [name for name in names if f"{name}(" not in header and name[0] != "_"] == []


def build_with_cmake(prefix, directory):
    call("cmake", "-S", prefix / "share/doc/bdnk/docs/example", "-B", ".",
         f"-DCMAKE_PREFIX_PATH={prefix}", cwd=directory)
    call("cmake", "--build", ".", cwd=directory)


def build_with_pkg_config(prefix, directory):
    description, = prefix.glob("lib*/**/bdnk.pc")
    flags = call("pkg-config", "--cflags", "--libs", description, cwd=directory).split()
    call("mpicc", prefix / "share/doc/bdnk/docs/example/two_frames.c", *flags, "-o", "two_frames",
         cwd=directory)


@needs_build
@pytest.mark.parametrize("build", [build_with_cmake, build_with_pkg_config])
def test_example_runs_on_its_own_communicators(bdnk, prefix, tmp_path, build):
    build(prefix, tmp_path)
    (tmp_path / "pulse.ini").write_text(GAUSSIAN)
    printed = call(*mpirun(3), "./two_frames", "pulse.ini", cwd=tmp_path)
    assert sorted(printed.splitlines()) == ["F1 reached t = 10", "F2 reached t = 10"]
    for frame, ranks in ("F1", 2), ("F2", 1):
        assert Output(tmp_path / frame).summary["ranks"] == ranks
        assert_identical(Output(tmp_path / frame), bdnk.run(GAUSSIAN, f"model.frame={frame}"))


@needs_build
@pytest.mark.skipif(not shutil.which("dpkg-shlibdeps") or "PETSC_DIR" in os.environ,
                    reason="needs dpkg-dev and Debian's own libraries")
def test_debian_package(tmp_path):
    call("cpack", "--config", BUILD / "CPackConfig.cmake", "-B", tmp_path, cwd=tmp_path)
    package, = tmp_path.glob("bdnk_*.deb")
    depends = call("dpkg-deb", "--field", package, "Depends", cwd=tmp_path)
    for name in "libpetsc", "libhdf5-openmpi", "libmuparser", "openmpi-bin", "python3-h5py":
        assert name in depends
    call("dpkg-deb", "--extract", package, "root", cwd=tmp_path)
    assert_runs_and_plots(tmp_path / "root/usr", tmp_path)
    call(sys.executable, "-c", "import bdnk_tools", cwd=tmp_path,
         PYTHONPATH=str(tmp_path / "root/usr/lib/python3/dist-packages"))


@pytest.mark.parametrize("petsc_starts", ["before", "after"])
def test_library_leaves_its_host_alone(bdnk, tmp_path, petsc_starts):
    alone = bdnk.run(GAUSSIAN, "ladder.levels=3")
    (tmp_path / "ladder.ini").write_text(GAUSSIAN + "[ladder]\nlevels = 3\n")
    call(*mpirun(2), BUILD / "host_program", "ladder.ini", petsc_starts, cwd=tmp_path,
         PETSC_OPTIONS="-fp_trap")
    assert_identical(Output(tmp_path / "hosted"), alone)


def test_an_old_petsc_is_refused_and_then_forgotten(tmp_path):
    description = tmp_path / "old/lib/pkgconfig/PETSc.pc"
    description.parent.mkdir(parents=True)
    description.write_text("Name: PETSc\nDescription: an old one\nVersion: 3.14.6\n")
    configure = "cmake", "-S", ROOT, "-B", tmp_path / "build"
    refusal = subprocess.run([*configure, f"-DPETSC_DIR={tmp_path}/old"], capture_output=True,
                             text=True, timeout=TIMEOUT)
    assert refusal.returncode == 1
    assert "PETSc 3.14.6 is too old: bdnk needs 3.15 or later" in refusal.stderr
    assert "Generating done" in call(*configure, "-UPETSC_DIR", cwd=tmp_path)


def test_libraries_are_found_from_a_directory_with_a_space(tmp_path):
    assert "Generating done" in call("cmake", "-S", ROOT, "-B", tmp_path / "my build", cwd=tmp_path)


@pytest.mark.validation
@pytest.mark.skipif(not (ROOT / ".git").exists(), reason="needs a git checkout")
def test_quickstart_in_a_fresh_clone(tmp_path):
    """It works twice in a row and on one core, and its build installs and outlives the clone."""
    clone = tmp_path / "a clone"
    call("git", "clone", ROOT.as_uri(), clone, cwd=tmp_path)
    one_core = "taskset", "--cpu-list", str(min(os.sched_getaffinity(0)))
    for restriction in (), one_core:
        assert "t = 60" in call(*restriction, clone / "tools/quickstart", cwd=tmp_path)
        assert_second_order_and_plotted(clone / "build/quickstart", clone / "build/quickstart.png")
    assert Output(clone / "build/quickstart").summary["ranks"] == 1
    assert call("git", "status", "--porcelain", cwd=clone) == ""

    call("cmake", "--install", clone / "build", "--prefix", tmp_path / "prefix", cwd=tmp_path)
    shutil.rmtree(clone)
    assert_runs_and_plots(tmp_path / "prefix", tmp_path)
    build_with_cmake(tmp_path / "prefix", tmp_path)
