/* For a build without -DBDNK_GPU=ON. In one with it, gpu.cmake writes this list. */
#include "gpu/plan.h"

const GpuPlan gpu_plans[] = {{0}};
