/* The part of NVIDIA's driver API that is used. The driver is loaded when a run asks for it, so
 * nothing of CUDA's is needed to build or to link. Each function returns 0 or an error's number.
 * Handles, and addresses on the GPU, are all of a pointer's size. */
#pragma once

#include <stddef.h>

#define CUDA_LIBRARY "libcuda.so.1"

enum { CUDA_OUT_OF_MEMORY = 2 };

/* clang-format off */
#define CUDA_FUNCTIONS(X) \
    X(cuInit, unsigned flags) \
    X(cuGetErrorString, int code, const char **text) \
    X(cuDeviceGetCount, int *count) \
    X(cuDeviceGet, int *device, int number) \
    X(cuDevicePrimaryCtxRetain, void **context, int device) \
    X(cuDevicePrimaryCtxRelease_v2, int device) \
    X(cuCtxSetCurrent, void *context) \
    X(cuModuleLoadData, void **module, const void *image) \
    X(cuModuleUnload, void *module) \
    X(cuModuleGetFunction, void **function, void *module, const char *name) \
    X(cuModuleGetGlobal_v2, void **address, size_t *bytes, void *module, const char *name) \
    X(cuMemGetInfo_v2, size_t *free, size_t *total) \
    X(cuMemAlloc_v2, void **address, size_t bytes) \
    X(cuMemFree_v2, void *address) \
    X(cuMemsetD8_v2, void *address, unsigned char value, size_t bytes) \
    X(cuMemcpyHtoD_v2, void *to, const void *from, size_t bytes) \
    X(cuMemcpyDtoH_v2, void *to, const void *from, size_t bytes) \
    X(cuLaunchKernel, void *function, unsigned blocks_x, unsigned blocks_y, unsigned blocks_z, \
      unsigned threads_x, unsigned threads_y, unsigned threads_z, unsigned shared_bytes, \
      void *stream, void **arguments, void **extra)
/* clang-format on */
