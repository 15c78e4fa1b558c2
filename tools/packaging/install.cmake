# What `cmake --install` copies, and the Debian package that `cpack` makes of it. Installed files
# refer to each other by relative paths, so an installation can be moved.
include(GNUInstallDirs)
include(CMakePackageConfigHelpers)

set(packaging "${CMAKE_CURRENT_LIST_DIR}")
set(generated "${PROJECT_BINARY_DIR}/packaging")
set(cmake_destination "${CMAKE_INSTALL_LIBDIR}/cmake/bdnk")

# The programs and the library. They remember where PETSc and HDF5 were, for modules and Spack.
set_target_properties(bdnk bdnk_library PROPERTIES INSTALL_RPATH_USE_LINK_PATH ON)
set_target_properties(bdnk_library PROPERTIES EXPORT_NAME bdnk)
install(TARGETS bdnk DESTINATION bin)
install(PROGRAMS tools/bdnk-tools DESTINATION bin)
install(TARGETS bdnk_library EXPORT bdnk-targets
        LIBRARY DESTINATION "${CMAKE_INSTALL_LIBDIR}"
        INCLUDES DESTINATION include)
install(FILES include/bdnk.h DESTINATION include)

# bdnk-tools and the job scripts look for these in ../share/bdnk, as seen from bin.
install(DIRECTORY tools/bdnk_tools DESTINATION share/bdnk/python PATTERN __pycache__ EXCLUDE)
install(DIRECTORY input jobs DESTINATION share/bdnk USE_SOURCE_PERMISSIONS
        PATTERN __pycache__ EXCLUDE)
install(DIRECTORY docs DESTINATION "${CMAKE_INSTALL_DOCDIR}")
install(FILES README.md DESTINATION "${CMAKE_INSTALL_DOCDIR}")

# Built with the tests, the manual's examples get the same warnings and linters as the rest.
if(BDNK_TESTS)
  file(GLOB examples CONFIGURE_DEPENDS docs/example/*.c)
  foreach(source ${examples})
    get_filename_component(name ${source} NAME_WE)
    add_executable(${name} ${source})
    target_link_libraries(${name} PRIVATE bdnk_static)
  endforeach()
endif()

# For find_package(bdnk).
install(EXPORT bdnk-targets NAMESPACE bdnk:: DESTINATION "${cmake_destination}")
write_basic_package_version_file("${generated}/bdnk-config-version.cmake"
                                 COMPATIBILITY SameMajorVersion)
install(FILES "${packaging}/bdnk-config.cmake" "${generated}/bdnk-config-version.cmake"
        DESTINATION "${cmake_destination}")

# For pkg-config.
file(RELATIVE_PATH pkgconfig_to_include "${CMAKE_INSTALL_FULL_LIBDIR}/pkgconfig"
     "${CMAKE_INSTALL_PREFIX}/include")
configure_file("${packaging}/bdnk.pc.in" "${generated}/bdnk.pc" @ONLY)
install(FILES "${generated}/bdnk.pc" DESTINATION "${CMAKE_INSTALL_LIBDIR}/pkgconfig")

# The Debian package. dpkg-shlibdeps adds the libraries to the dependencies given here.
set(CPACK_GENERATOR DEB)
set(CPACK_VERBATIM_VARIABLES ON)
set(CPACK_STRIP_FILES ON)
set(CPACK_PACKAGE_CONTACT "The bdnk project")
set(CPACK_PACKAGE_DESCRIPTION_SUMMARY "Parallel solver for BDNK relativistic viscous hydrodynamics")
set(CPACK_PACKAGE_DESCRIPTION "The bdnk program, its C library, and bdnk-tools for plots and scans.")
set(CPACK_PRE_BUILD_SCRIPTS "${packaging}/link_python.cmake")
set(CPACK_DEBIAN_FILE_NAME DEB-DEFAULT)
set(CPACK_DEBIAN_PACKAGE_SECTION science)
set(CPACK_DEBIAN_PACKAGE_SHLIBDEPS ON)
set(CPACK_DEBIAN_PACKAGE_DEPENDS
    "openmpi-bin, python3, python3-h5py, python3-matplotlib, python3-numpy")
set(CPACK_DEBIAN_PACKAGE_RECOMMENDS "python3-scipy")
set(CPACK_DEBIAN_PACKAGE_SUGGESTS "libopenmpi-dev")
set(CPACK_DEBIAN_PACKAGE_CONTROL_EXTRA "${packaging}/prerm")
set(CPACK_DEBIAN_PACKAGE_CONTROL_STRICT_PERMISSION ON)
include(CPack)
