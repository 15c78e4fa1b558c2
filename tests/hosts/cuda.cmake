# bdnk_emulated, and the stand-in for NVIDIA's driver that it finds in emulated/. Each plan is
# compiled for the host, as a library whose path takes the place of its PTX.
set(emulated ${PROJECT_BINARY_DIR}/emulated)
add_library(cuda SHARED tests/hosts/cuda.c)
target_link_libraries(cuda PRIVATE bdnk_options ${CMAKE_DL_LIBS})
set_target_properties(cuda PROPERTIES SOVERSION 1 C_VISIBILITY_PRESET default
                      LIBRARY_OUTPUT_DIRECTORY ${emulated})

add_library(emulated_kernels STATIC ${gpu_sources})
target_link_libraries(emulated_kernels PUBLIC bdnk_options)
target_compile_options(emulated_kernels PUBLIC ${gpu_options} -O1 -Wno-maybe-uninitialized)
set_target_properties(emulated_kernels PROPERTIES EXPORT_COMPILE_COMMANDS OFF)
foreach(plan ${gpu_plans})
  plan_definitions(${plan} definitions)
  add_library(emulated_${plan} MODULE ${gpu_threads})
  target_compile_options(emulated_${plan} PRIVATE ${definitions})
  target_link_libraries(emulated_${plan} PRIVATE emulated_kernels)
  set_target_properties(emulated_${plan} PROPERTIES LIBRARY_OUTPUT_DIRECTORY ${emulated}
                        EXPORT_COMPILE_COMMANDS OFF)
  file(GENERATE OUTPUT ${emulated}/${plan}.ptx CONTENT $<TARGET_FILE:emulated_${plan}>)
  add_dependencies(cuda emulated_${plan})
endforeach()
set_target_properties(emulated_compact_3_3_milne_cut PROPERTIES EXPORT_COMPILE_COMMANDS ON)

embed_plans(${emulated})
add_executable(bdnk_emulated src/main.c ${emulated}/plans.c)
target_link_libraries(bdnk_emulated PRIVATE bdnk_static)
add_dependencies(bdnk_emulated cuda)
