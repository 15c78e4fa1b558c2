# Read by find_package(bdnk). Defines the target bdnk::bdnk, which brings MPI with it.
include(CMakeFindDependencyMacro)
enable_language(C) # FindMPI needs it for the C bindings, in a C++ or Fortran project too
find_dependency(MPI COMPONENTS C)
include("${CMAKE_CURRENT_LIST_DIR}/bdnk-targets.cmake")
