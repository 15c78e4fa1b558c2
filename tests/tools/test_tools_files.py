"""The files that the tools write: whole or absent, never stale, and safe in a spreadsheet."""
import resource
import shutil
import subprocess

import pytest

from bdnk_tools.cli import main
from bdnk_tools.figures import style
from bdnk_tools.tables import write_csv
from harness import ROOT, TIMEOUT, Solver, csv_rows
from interruptions import SmallDisk
from problems import CASES, GAUSSIAN

QUADRANT = CASES / "quadrant_walls.ini", "grid.cells=12, 12", "output.every=5*fm"
WRITERS = {"music.dat": ["surface", "--format", "music"], "osu.dat": ["surface", "--format", "osu"],
           "vhlle.dat": ["surface", "--format", "vhlle"], "table.csv": ["export"],
           "picture.png": ["plot", "--kind", "map", "--fields", "T"],
           "film.gif": ["animate", "--fields", "T"]}


@pytest.fixture(scope="module")
def collision(tmp_path_factory):
    return Solver(tmp_path_factory.mktemp("collision")).run(*QUADRANT).path


def words(collision, path):
    command, *options = WRITERS[path.name]
    return [command, str(collision), *options, "-o", str(path)]


@pytest.mark.parametrize("name", WRITERS)
def test_a_file_whose_last_byte_does_not_fit_stays_as_it_was(collision, tmp_path, capsys, name):
    path = tmp_path / name
    assert main(words(collision, path)) == 0
    size, limits = path.stat().st_size, resource.getrlimit(resource.RLIMIT_FSIZE)
    path.write_text("older")
    before = set(tmp_path.iterdir())
    resource.setrlimit(resource.RLIMIT_FSIZE, (size - 1, limits[1]))
    try:
        status = main(words(collision, path))
    finally:
        resource.setrlimit(resource.RLIMIT_FSIZE, limits)
    assert status == 1 and f"cannot write {path}: File too large" in capsys.readouterr().err
    assert path.read_text() == "older" and set(tmp_path.iterdir()) == before


def test_an_export_onto_a_disk_that_fills_in_its_last_block(collision, tmp_path):
    assert main(words(collision, tmp_path / "osu.dat")) == 0
    disk = SmallDisk(tmp_path / "disk", megabytes=4)
    try:
        disk.leave_free(((tmp_path / "osu.dat").stat().st_size - 1) // 4096 * 4096)
        result = subprocess.run([ROOT / "tools" / "bdnk-tools",
                                 *words(collision, disk.path / "osu.dat")],
                                capture_output=True, text=True, timeout=TIMEOUT)
        assert result.returncode == 1 and "osu.dat: No space left" in result.stderr
        assert [path.name for path in disk.path.iterdir()] == ["ballast"]
    finally:
        disk.close()


@pytest.mark.parametrize("again", ["overwrite", "resume"])
def test_the_hadrons_go_with_their_surface(bdnk, again):
    run = bdnk.run(*QUADRANT, "time.end=2*fm")
    assert main(["spectra", str(run.path)]) == 0
    shutil.copy(run.path / "flow.csv", run.path / "kept.csv")
    (run.path / "rapidity.csv").write_text("the user's own")
    if again == "resume":
        bdnk("resume", run.path, "time.end=3*fm")
    else:
        bdnk("run", *QUADRANT, f"output.directory={run.path}", "--overwrite")
    left = {path.name for path in run.path.iterdir()}
    assert not left & {"flow.csv", "spectra.csv", "spectra.png"}
    assert left >= {"kept.csv", "rapidity.csv"}


def test_a_path_may_hold_the_signs_of_an_input_file(tmp_path, monkeypatch, capsys):
    folder = tmp_path / 'a #1; b=2 "c"'
    folder.mkdir()
    monkeypatch.chdir(folder)
    (folder / "x ;#=.dat").write_text("x eps\n-75 1\n75 2\n")
    (folder / "in.ini").write_text(GAUSSIAN)
    command = ["sweep", "in.ini", "initial.file=x ;#=.dat", "time.end=0.5,1"]
    assert main(command) == 0 and main(command) == 0
    assert capsys.readouterr().err.count("already finished") == 2


def test_a_name_stays_text_in_a_spreadsheet(tmp_path):
    names = ["=1+1", "@x", "+a", "-a", "a;b", 'a,"b"', "-1.5"]
    write_csv(tmp_path / "t.csv", [{"name": name, "value": -2.5} for name in names])
    rows = csv_rows(tmp_path / "t.csv")
    assert [row["name"] for row in rows] == ["'=1+1", "'@x", "'+a", "'-a", *names[4:]]
    assert {row["value"] for row in rows} == {"-2.5"}
    assert '"a;b"' in (tmp_path / "t.csv").read_text()


def test_no_two_curves_look_alike():
    looks = [repr(style.line_style(colour, dash)) for colour in range(30) for dash in range(9)]
    assert len(set(looks)) == len(looks)
