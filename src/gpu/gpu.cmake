# The GPU's code: the kernels' own files with one point for a batch, and threads.c for each plan.
set(gpu_plans conformal_1_1_minkowski_plain general_1_1_minkowski_plain general_1_3_minkowski_plain)
foreach(shape 2_2 2_3 3_3)
  foreach(metric minkowski milne)
    foreach(regulator plain repaired cut)
      list(APPEND gpu_plans compact_${shape}_${metric}_${regulator})
    endforeach()
  endforeach()
endforeach()

file(GLOB gpu_sources CONFIGURE_DEPENDS src/scheme/*_kernel.c src/scheme/*/*_kernel.c
     src/models/primitive/*_kernel.c)
foreach(file mesh/grid scheme/scheme scheme/losses spacetime/metric_milne
        scheme/edges/rules scheme/edges/images scheme/edges/outflow scheme/edges/outgoing
        models/fluid/cone_kernel models/bdnk/closure_kernel models/bdnk/conformal_kernel
        models/bdnk/general_kernel models/bdnk/compact_kernel)
  list(APPEND gpu_sources ${PROJECT_SOURCE_DIR}/src/${file}.c)
endforeach()
set(gpu_threads ${PROJECT_SOURCE_DIR}/src/gpu/threads.c)
set(gpu_options -DKERNEL_THREADS -DKERNEL_ISA=gpu -Wno-unused-function)

function(plan_definitions plan variable)
  string(REGEX REPLACE "(.+)_(.)_(.)_(.+)_(.+)"
    "-DPLAN_KERNELS=\\1;-DPLAN_AXES=\\2;-DPLAN_VELOCITIES=\\3;-DPLAN_METRIC=\\4;-DPLAN_REGULATOR=\\5"
    definitions ${plan})
  set(${variable} ${definitions} PARENT_SCOPE)
endfunction()

# Writes DIRECTORY/plans.c, which holds each plan's file DIRECTORY/PLAN.ptx as a string.
function(embed_plans directory)
  set(text "#include \"gpu/plan.h\"\n")
  foreach(plan ${gpu_plans})
    string(APPEND text "extern const char ${plan}[];\n__asm__(\".pushsection .rodata\\n"
      ".globl ${plan}\\n.hidden ${plan}\\n${plan}: .incbin \\\"${directory}/${plan}.ptx\\\"\\n"
      ".byte 0\\n.popsection\");\n")
    string(APPEND rows "{\"${plan}\", ${plan}}, ")
    list(APPEND files ${directory}/${plan}.ptx)
  endforeach()
  file(CONFIGURE OUTPUT ${directory}/plans.c CONTENT "${text}const GpuPlan gpu_plans[] = {${rows}{0}};\n")
  set_source_files_properties(${directory}/plans.c PROPERTIES OBJECT_DEPENDS "${files}")
endfunction()

# clang takes C to PTX, which the driver compiles for any GPU from Volta on. All files are linked
# first, so that each entry becomes one function in which the plan's Model is a constant. Each round
# of inlining then turns more calls through pointers into direct ones, and rows into registers.
set(gpu_passes internalize "function(sroa,early-cse)" always-inline
    "function(sroa,instcombine<no-verify-fixpoint>)" ipsccp globaldce ipsccp globaldce
    thinlto-pre-link<O3> thinlto-pre-link<O3> thinlto-pre-link<O3> default<O3>)
list(JOIN gpu_passes , gpu_passes)

function(compile_plans directory)
  find_program(BDNK_CLANG NAMES clang-21 clang-20 clang-19 clang REQUIRED DOC "clang 19 or later")
  execute_process(COMMAND ${BDNK_CLANG} -dumpversion OUTPUT_VARIABLE version)
  if(version VERSION_LESS 19)
    message(FATAL_ERROR "BDNK_GPU needs clang 19 or later: set BDNK_CLANG. ${BDNK_CLANG} is ${version}")
  endif()
  get_filename_component(llvm ${BDNK_CLANG} REALPATH)
  get_filename_component(llvm ${llvm} DIRECTORY)
  foreach(tool llvm-link opt llc)
    find_program(BDNK_${tool} ${tool} HINTS ${llvm} REQUIRED)
  endforeach()
  foreach(header math stdio stdlib string)
    configure_file(src/gpu/libc.h ${directory}/libc/${header}.h COPYONLY)
  endforeach()
  file(GLOB_RECURSE headers CONFIGURE_DEPENDS src/*.h)
  set(clang ${BDNK_CLANG} --target=nvptx64-nvidia-cuda -march=sm_70 -std=c11 -O3 -nostdlibinc
      -isystem ${directory}/libc -I${PROJECT_SOURCE_DIR}/src -fno-math-errno -fno-signed-zeros
      -ffp-contract=fast ${gpu_options} -Xclang -disable-llvm-passes -emit-llvm -c)
  foreach(source ${gpu_sources})
    get_filename_component(name ${source} NAME_WE)
    add_custom_command(OUTPUT ${directory}/${name}.bc DEPENDS ${source} ${headers}
      COMMAND ${clang} ${source} -o ${directory}/${name}.bc VERBATIM)
    list(APPEND parts ${directory}/${name}.bc)
  endforeach()
  add_custom_command(OUTPUT ${directory}/kernels.bc DEPENDS ${parts}
    COMMAND ${BDNK_llvm-link} ${parts} -o ${directory}/kernels.bc VERBATIM)
  foreach(plan ${gpu_plans})
    plan_definitions(${plan} definitions)
    set(stem ${directory}/${plan})
    add_custom_command(OUTPUT ${stem}.ptx DEPENDS ${gpu_threads} ${directory}/kernels.bc
      COMMAND ${clang} ${definitions} ${gpu_threads} -o ${stem}.bc
      COMMAND ${BDNK_llvm-link} --only-needed ${stem}.bc ${directory}/kernels.bc -o ${stem}.bc
      COMMAND ${BDNK_opt} -passes=${gpu_passes} -internalize-public-api-list=entry_*,constants
              -inline-threshold=100000 -unroll-threshold=3000 ${stem}.bc -o ${stem}.bc
      COMMAND ${BDNK_llc} -O3 -mcpu=sm_70 -fp-contract=fast ${stem}.bc -o ${stem}.ptx VERBATIM)
  endforeach()
  embed_plans(${directory})
endfunction()
