"""Settings shared by the end-to-end tests."""
import gc
import os
import sys
import tempfile

import pytest

from harness import BINARY, ROOT, Solver

pytest.register_assert_rewrite("problems", "scheduler")  # so that a failure shows its values
sys.path.insert(0, str(ROOT / "tools"))

# Two mpiruns that share a session directory can remove it from under each other.
SESSIONS = tempfile.TemporaryDirectory(ignore_cleanup_errors=True)

os.environ.update(
    BDNK=str(BINARY),
    OMPI_ALLOW_RUN_AS_ROOT="1",
    OMPI_ALLOW_RUN_AS_ROOT_CONFIRM="1",
    # Tests run side by side, on more ranks than there are cores.
    OMPI_MCA_rmaps_base_oversubscribe="1",
    OMPI_MCA_hwloc_base_binding_policy="none",
    OMPI_MCA_mpi_yield_when_idle="1",
    OMPI_MCA_orte_tmpdir_base=SESSIONS.name,
    # These shorten start-up.
    OMPI_MCA_pml="ob1",
    OMPI_MCA_btl="self,vader",
    OMPI_MCA_coll="basic,libnbc,self,tuned",
    OMPI_MCA_osc="sm",
    PMIX_MCA_gds="hash",
    HWLOC_COMPONENTS="-x86,-linuxio",
    HWLOC_PLUGINS_PATH="",
    OPENBLAS_NUM_THREADS="1",
    MPLBACKEND="Agg",
)


def pytest_collection_modifyitems(items):
    """The shortest tests come last, so that the workers end together."""
    items.sort(key=lambda item: item.nodeid.startswith("inputs/"))


def pytest_collection_finish():
    """The libraries stay to the end, so the garbage collector need not search them again."""
    gc.freeze()


@pytest.fixture
def bdnk(request, tmp_path):
    """The program, working in the test's own directory."""
    return Solver(tmp_path, spread=bool(request.node.get_closest_marker("validation")))
