cmake_minimum_required(VERSION 3.18)
project(bdnk VERSION 1.2.0 LANGUAGES C
        DESCRIPTION "MPI-parallel solver for BDNK relativistic viscous hydrodynamics")

option(BDNK_GPU "Add the code for NVIDIA GPUs, which needs clang 19 or later" OFF)
option(BDNK_TESTS "Build the unit tests, which need cmocka" OFF)
option(BDNK_WERROR "Treat warnings as errors" OFF)
option(BDNK_SANITIZE "Build with AddressSanitizer and UBSan" OFF)
option(BDNK_SANITIZE_KERNELS "With BDNK_SANITIZE, cover the kernels too, which takes minutes" ON)
set(BDNK_KERNELS_FROM "" CACHE PATH "Another build of these sources, whose kernels to link")

if(NOT CMAKE_BUILD_TYPE AND NOT CMAKE_CONFIGURATION_TYPES)
  set(CMAKE_BUILD_TYPE Release CACHE STRING "Build type" FORCE)
endif()
set(CMAKE_C_STANDARD 11)
set(CMAKE_C_STANDARD_REQUIRED ON)
set(CMAKE_C_EXTENSIONS OFF)
set(CMAKE_C_VISIBILITY_PRESET hidden)
set(CMAKE_POSITION_INDEPENDENT_CODE ON)
set(CMAKE_EXPORT_COMPILE_COMMANDS ON)
include(GNUInstallDirs)
include(tools/packaging/dependencies.cmake)

# Nothing here lets the compiler reorder arithmetic or assume that it is finite. Only the kernels
# fuse multiplications with additions, since only their loops treat every point alike.
add_library(bdnk_options INTERFACE)
target_include_directories(bdnk_options INTERFACE src include)
target_compile_definitions(bdnk_options INTERFACE
  _POSIX_C_SOURCE=200809L _DEFAULT_SOURCE BDNK_VERSION="${PROJECT_VERSION}")
target_compile_options(bdnk_options INTERFACE
  -Wall -Wextra -Wpedantic -Wshadow -Wconversion $<$<BOOL:${BDNK_WERROR}>:-Werror>)
set(kernel_options -ffp-contract=fast)
# -fno-fast-math must come before every target's options, or it would undo them: with errno back,
# no square root is vectorised.
if(CMAKE_C_COMPILER_ID MATCHES "Clang|IntelLLVM")
  add_compile_options(-fno-fast-math)
  # The sources name integers by enum, join conditions by & in vector loops, and end tables by {0}.
  target_compile_options(bdnk_options INTERFACE -Wno-pass-failed -Wno-enum-float-conversion
    -Wno-bitwise-conditional-parentheses -Wno-missing-field-initializers)
  # Its "fast" contraction differs from lane to lane, and the result then with the ranks. A loop
  # over one group of lanes must reach the vectoriser without being unrolled, stay a single vector,
  # and carry no loaded value from one point to the next.
  set(kernel_options -ffp-contract=on "SHELL:-mllvm -unroll-full-max-count=7"
    "SHELL:-mllvm -force-vector-interleave=1" "SHELL:-mllvm -enable-load-in-loop-pre=false")
  if(CMAKE_C_COMPILER_VERSION VERSION_LESS 17)
    message(WARNING "This clang leaves some kernels scalar, and so several times slower. Use GCC, "
                    "or a recent clang.")
  endif()
endif()
target_compile_options(bdnk_options INTERFACE -fopenmp-simd -fno-math-errno -fno-trapping-math)
target_link_libraries(bdnk_options INTERFACE m ${CMAKE_DL_LIBS})
if(BDNK_SANITIZE)
  set(sanitizers -fsanitize=address,undefined -fno-sanitize-recover=all)
  target_compile_options(bdnk_options INTERFACE ${sanitizers} -g1 -O1 -fno-omit-frame-pointer)
  target_link_options(bdnk_options INTERFACE ${sanitizers})
endif()

function(sources_of variable)
  list(TRANSFORM ARGN REPLACE ".+" "src/\\0/*.c")
  file(GLOB_RECURSE found CONFIGURE_DEPENDS ${ARGN})
  set(${variable} ${found} PARENT_SCOPE)
endfunction()
sources_of(serial base mesh formula keys spacetime eos models scheme gpu tables)
sources_of(parallel parallel io config solver initial analysis output driver)
file(GLOB_RECURSE kernels CONFIGURE_DEPENDS src/*_kernel.c)
include(src/gpu/gpu.cmake)
list(REMOVE_ITEM serial ${kernels} ${gpu_threads})
if(BDNK_GPU)
  compile_plans(${PROJECT_BINARY_DIR}/gpu)
  list(TRANSFORM serial REPLACE ".*/no_plans.c" ${PROJECT_BINARY_DIR}/gpu/plans.c)
endif()

# One copy of the kernels per instruction set. A run takes the widest that all its nodes have.
if(CMAKE_SYSTEM_PROCESSOR MATCHES "x86_64|AMD64")
  set(flags_avx2 -mavx2 -mfma)
  set(flags_avx512 -mavx512f -mavx512dq -mavx512vl -mfma -mprefer-vector-width=512)
endif()
if(BDNK_KERNELS_FROM)
  file(STRINGS "${BDNK_KERNELS_FROM}/kernel_objects.txt" objects ENCODING UTF-8)
else()
  foreach(isa baseline avx2 avx512)
    add_library(bdnk_${isa} OBJECT ${kernels})
    target_link_libraries(bdnk_${isa} PRIVATE bdnk_options)
    target_compile_definitions(bdnk_${isa} PRIVATE KERNEL_ISA=${isa})
    target_compile_options(bdnk_${isa} PRIVATE ${kernel_options} -fno-signed-zeros ${flags_${isa}})
    list(APPEND objects $<TARGET_OBJECTS:bdnk_${isa}>)
  endforeach()
  # The linter needs each kernel once.
  set_target_properties(bdnk_avx2 bdnk_avx512 PROPERTIES EXPORT_COMPILE_COMMANDS OFF)
  file(GENERATE OUTPUT kernel_objects.txt CONTENT "$<JOIN:${objects},\n>\n"
       CONDITION $<OR:$<CONFIG:Release>,$<CONFIG:${CMAKE_BUILD_TYPE}>>)
endif()
if(BDNK_SANITIZE AND NOT BDNK_SANITIZE_KERNELS)
  set_source_files_properties(${kernels} PROPERTIES COMPILE_OPTIONS -fno-sanitize=all)
endif()

# The lower layers are compiled without MPI, PETSc and HDF5 in sight.
add_library(bdnk_serial OBJECT ${serial})
target_link_libraries(bdnk_serial PRIVATE bdnk_options bdnk_parsers)
add_library(bdnk_parallel OBJECT ${parallel})
target_link_libraries(bdnk_parallel PRIVATE bdnk_options bdnk_parsers bdnk_cluster)
foreach(layer bdnk_serial bdnk_parallel)
  target_compile_options(${layer} PRIVATE -ffp-contract=off)
  list(APPEND objects $<TARGET_OBJECTS:${layer}>)
endforeach()

add_library(bdnk_static STATIC ${objects})
target_link_libraries(bdnk_static PUBLIC bdnk_options bdnk_parsers bdnk_cluster)

add_executable(bdnk src/main.c)
target_link_libraries(bdnk PRIVATE bdnk_static)

add_library(bdnk_library SHARED ${objects})
set_target_properties(bdnk_library PROPERTIES
  OUTPUT_NAME bdnk VERSION ${PROJECT_VERSION} SOVERSION ${PROJECT_VERSION_MAJOR})
target_include_directories(bdnk_library PUBLIC $<BUILD_INTERFACE:${PROJECT_SOURCE_DIR}/include>)
target_link_libraries(bdnk_library PUBLIC MPI::MPI_C PRIVATE bdnk_options bdnk_parsers bdnk_cluster)

if(BDNK_TESTS)
  enable_testing()
  pkg_check_modules(CMOCKA REQUIRED IMPORTED_TARGET cmocka)
  file(GLOB unit_tests CONFIGURE_DEPENDS tests/unit/test_*.c)
  foreach(source ${unit_tests})
    get_filename_component(name ${source} NAME_WE)
    add_executable(${name} ${source})
    target_link_libraries(${name} PRIVATE bdnk_static PkgConfig::CMOCKA)
    add_test(NAME ${name} COMMAND ${name})
    set_tests_properties(${name} PROPERTIES TIMEOUT 300)
  endforeach()
  add_executable(host_program tests/hosts/host_program.c)
  target_link_libraries(host_program PRIVATE bdnk_static)
  add_executable(coupling tests/hosts/coupling.c)
  target_link_libraries(coupling PRIVATE bdnk_static)
  include(tests/hosts/advection.cmake)
  if(NOT BDNK_KERNELS_FROM)
    include(tests/hosts/cuda.cmake)
  endif()
  add_library(leak_check OBJECT tests/hosts/leak_check.c)
  target_link_libraries(leak_check PRIVATE bdnk_options MPI::MPI_C)
  if(BDNK_SANITIZE)
    target_sources(bdnk_static INTERFACE $<TARGET_OBJECTS:leak_check>)
  endif()
  # These two are preloaded into other programs.
  add_library(file_system MODULE tests/hosts/file_system.c)
  target_link_libraries(file_system PRIVATE bdnk_options)
  add_library(bdnk_latency MODULE tools/latency.c)
  target_link_libraries(bdnk_latency PRIVATE bdnk_options MPI::MPI_C)
endif()

include(tools/packaging/install.cmake)
