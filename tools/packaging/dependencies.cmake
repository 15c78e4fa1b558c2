# Finds the libraries, as two targets: bdnk_cluster (MPI, PETSc, HDF5) and bdnk_parsers
# (muparser). Clusters point to them with PETSC_DIR, PETSC_ARCH, HDF5_ROOT and CMAKE_PREFIX_PATH.
find_package(PkgConfig REQUIRED)
find_package(MPI REQUIRED COMPONENTS C)

foreach(name PETSC_DIR PETSC_ARCH)
  if(NOT DEFINED ${name})
    set(${name} "$ENV{${name}}")
  endif()
endforeach()
if(PETSC_DIR)
  set(ENV{PKG_CONFIG_PATH}
      "${PETSC_DIR}/${PETSC_ARCH}/lib/pkgconfig:${PETSC_DIR}/lib/pkgconfig:$ENV{PKG_CONFIG_PATH}")
endif()
pkg_search_module(PETSC IMPORTED_TARGET PETSc petsc)
if(NOT PETSC_FOUND)
  message(FATAL_ERROR "PETSc was not found. Load its module, set PETSC_DIR, or install "
                      "libpetsc-real-dev.")
elseif(PETSC_VERSION VERSION_LESS 3.15)
  unset(PETSC_FOUND CACHE) # so that the next try looks again
  message(FATAL_ERROR "PETSc ${PETSC_VERSION} is too old: bdnk needs 3.15 or later. Load a newer "
                      "module, or set PETSC_DIR. This one is in ${PETSC_PREFIX}.")
endif()

# Without this preference the serial library wins wherever both are installed.
set(HDF5_PREFER_PARALLEL TRUE)
find_package(HDF5 COMPONENTS C)
if(NOT HDF5_FOUND)
  # That asks the wrapper h5pcc, which fails in a build directory with a space in its path.
  pkg_search_module(H5 hdf5-openmpi hdf5)
  if(H5_FOUND)
    set(HDF5_FOUND TRUE)
    set(HDF5_INCLUDE_DIRS ${H5_INCLUDE_DIRS})
    set(HDF5_C_LIBRARIES ${H5_LINK_LIBRARIES})
  endif()
endif()
# The header tells in every version. HDF5 2 renamed the variable that CMake looks for.
unset(parallel_hdf5)
foreach(directory ${HDF5_INCLUDE_DIRS})
  file(GLOB headers "${directory}/H5pubconf*.h")
  foreach(header ${headers})
    file(STRINGS "${header}" found REGEX "^#define H5_HAVE_PARALLEL 1")
    list(APPEND parallel_hdf5 ${found})
  endforeach()
endforeach()
if(NOT HDF5_FOUND OR NOT parallel_hdf5)
  message(FATAL_ERROR "No parallel HDF5 was found. Load one built with this MPI, set HDF5_ROOT, "
                      "or install libhdf5-openmpi-dev.")
endif()

add_library(bdnk_cluster INTERFACE)
target_include_directories(bdnk_cluster SYSTEM INTERFACE ${HDF5_INCLUDE_DIRS})
target_link_libraries(bdnk_cluster INTERFACE MPI::MPI_C PkgConfig::PETSC ${HDF5_C_LIBRARIES})

pkg_check_modules(MUPARSER REQUIRED IMPORTED_TARGET muparser)
add_library(bdnk_parsers INTERFACE)
target_link_libraries(bdnk_parsers INTERFACE PkgConfig::MUPARSER)

# glibc has its own iconv, but under conda and Spack the header of GNU libiconv comes first.
find_library(ICONV_LIBRARY iconv)
if(ICONV_LIBRARY)
  target_link_libraries(bdnk_parsers INTERFACE ${ICONV_LIBRARY})
endif()
