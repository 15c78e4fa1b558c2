"""The recipe by which Spack builds bdnk from a checkout. docs/install.md has the commands."""
# mypy: disable-error-code="import, no-redef"
from spack.package import depends_on, variant, version

try:
    from spack_repo.builtin.build_systems.cmake import CMakePackage
except ImportError:  # before Spack 1.0
    from spack.package import CMakePackage


class Bdnk(CMakePackage):
    """MPI-parallel solver for BDNK relativistic viscous hydrodynamics."""

    has_code = False  # nothing to download: the source is the checkout

    version("1.2.0")

    variant("tools", default=True, description="Bring the Python packages of bdnk-tools")

    depends_on("c", type="build")
    depends_on("cmake@3.18:", type="build")
    depends_on("pkgconfig", type="build")
    depends_on("mpi")
    depends_on("petsc@3.18: +mpi +double ~complex")
    depends_on("hdf5@1.10: +mpi")
    depends_on("muparser@2.3: ~wide_char")
    depends_on("iconv")

    depends_on("python@3.9:", type="run", when="+tools")
    for package in "py-h5py", "py-matplotlib", "py-numpy", "py-scipy":
        depends_on(package, type="run", when="+tools")

    def cmake_args(self) -> list:
        return [self.define("PETSC_DIR", self.spec["petsc"].prefix),
                self.define("PETSC_ARCH", ""),
                self.define("HDF5_ROOT", self.spec["hdf5"].prefix)]
