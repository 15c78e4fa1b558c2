"""snapshots.xdmf, as ParaView's two readers see it."""
import itertools
import re

import pytest

from problems import GAUSSIAN


def vtk_module(name):
    return pytest.importorskip(f"vtkmodules.{name}", reason="needs python3-paraview")


def points_checked(grid, fields, axes):
    """Asserts that each point has its value in the snapshot, and returns the points' indices."""
    eps, places = grid.GetPointData().GetArray("eps"), set()
    assert eps.GetNumberOfTuples() == grid.GetNumberOfPoints()
    for n in range(grid.GetNumberOfPoints()):
        point = dict(zip("xyz", grid.GetPoint(n)))
        place = tuple(list(fields[axis]).index(point[axis]) for axis in axes[::-1])
        assert eps.GetValue(n) == fields["eps"][place]
        places.add(place)
    return places


@pytest.mark.parametrize("axes", ["x", "xy", "xz", "xyz"])
def test_vtk_reads_the_index_whole_with_a_stride_and_in_pieces(bdnk, axes):
    second, third = vtk_module("vtkIOXdmf2").vtkXdmfReader, vtk_module("vtkIOXdmf3").vtkXdmf3Reader
    cells = [13, 7, 5][:len(axes)]
    output = bdnk.run("[time]\nend = 0.01\n[output]\nevery = 0.01\n",
                      *(f"grid.{axis}=0, 1" for axis in axes), f"grid.cells={str(cells)[1:-1]}",
                      "initial.eps=9 + " + " + ".join(f"{n + 1}*{a}" for n, a in enumerate(axes)))

    def read(kind, index, stride=1, piece=0, pieces=1):
        reader, fields = kind(), output.fields(index)
        reader.SetFileName(str(output.path / "snapshots.xdmf"))
        if stride > 1:
            reader.SetStride(stride, stride, stride)
        reader.UpdateTimeStep(fields["t"], piece, pieces, 0)
        return points_checked(reader.GetOutputDataObject(0), fields, axes)

    def every(stride):
        return set(itertools.product(*(range(0, count, stride) for count in cells[::-1])))

    assert read(second, 0) == read(second, 1) == read(third, 1) == every(1)
    assert read(second, 1, stride=2) == every(2)
    parts = [read(second, 1, piece=piece, pieces=3) for piece in range(3)]
    assert set.union(*parts) == every(1) and every(1) not in parts


def test_the_index_lists_no_snapshot_that_the_user_has_removed(bdnk):
    output = bdnk.run(GAUSSIAN, "output.every=2.5")
    index = output.path / "snapshots.xdmf"
    output.snapshots[1].unlink()
    bdnk("resume", output.path, "time.end=12.5")
    assert sorted(set(re.findall(r"snapshot_\d+\.h5", index.read_text()))) == [
        path.name for path in output.snapshots]
    assert re.findall('Time Value="(.*)"', index.read_text()) == ["0", "5", "7.5", "10", "12.5"]

    for path in output.snapshots:
        path.unlink()
    bdnk("resume", output.path, "time.end=15", "time.max_steps=1")
    assert not index.exists()
