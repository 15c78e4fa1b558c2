# bdnk with one more model: its file, and a registry with one more row. The linker takes that
# registry in place of the library's, and everything else as it is.
set_property(DIRECTORY APPEND PROPERTY CMAKE_CONFIGURE_DEPENDS src/models/registry.c)
file(READ src/models/registry.c registry)
string(REPLACE "X(burgers_model)" "X(advection_model) X(burgers_model)" registry "${registry}")
file(GENERATE OUTPUT advection_registry.c CONTENT "${registry}")
add_executable(bdnk_advection
  src/main.c tests/hosts/advection.c "${PROJECT_BINARY_DIR}/advection_registry.c")
target_link_libraries(bdnk_advection PRIVATE bdnk_static)
