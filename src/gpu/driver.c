#include "gpu/driver.h"

#include <dlfcn.h>
#include <stdlib.h>
#include <string.h>

#include "base/allocate.h"
#include "gpu/cuda.h"

enum { THREADS_PER_BLOCK = 128 };

#define POINTER(name, ...) int (*name)(__VA_ARGS__); /* NOLINT(bugprone-macro-parentheses) */
#define ENTRY_NAME(name) "entry_" #name,

struct Gpu {
    CUDA_FUNCTIONS(POINTER)
    int device;
    void *context, *module, *entry[ENTRIES];
    void **allocations;
    size_t allocated;
    double bytes_needed, bytes_free;
    bool is_open;
    Error error; /* of the status 0 until one happens */
};

const Error *gpu_error(const Gpu *gpu) {
    return gpu->error.status == STATUS_OK ? NULL : &gpu->error;
}

/* What fails at the start is a refusal, since nothing has run. */
static bool succeeds(Gpu *gpu, const char *call, int code) {
    const char *text = "unknown error";
    if (code == 0)
        return true;
    if (code == CUDA_OUT_OF_MEMORY && gpu->is_open)
        return refuse(&gpu->error,
                      "the run needs %.3g GB of a GPU's memory on one rank, where %.3g GB were "
                      "free: use more GPUs, or fewer grid.cells or ladder.levels",
                      gpu->bytes_needed / 1e9, gpu->bytes_free / 1e9);
    const char *found = NULL;
    if (gpu->cuGetErrorString(code, &found) == 0)
        text = found;
    if (gpu->is_open)
        return fail(&gpu->error, "the GPU has failed: %s (in %s, or a launch before it)", text,
                    call);
    return refuse(&gpu->error, "scheme.device = gpu, but no GPU can be used: %s (in %s)", text,
                  call);
}

#define CALL(gpu, name, ...) (!gpu_error(gpu) && succeeds(gpu, #name, (gpu)->name(__VA_ARGS__)))

/* The calling program may have used another context meanwhile. */
#define CALL_IN_CONTEXT(gpu, ...)                                                                  \
    (CALL(gpu, cuCtxSetCurrent, (gpu)->context) && CALL(gpu, __VA_ARGS__))

static bool load_driver(Gpu *gpu) {
    void *library = dlopen(CUDA_LIBRARY, RTLD_NOW);
#define FOUND(name, ...) &&(*(void **)&gpu->name = dlsym(library, #name))
    return (library CUDA_FUNCTIONS(FOUND)) ||
           refuse(&gpu->error, "scheme.device = gpu, but NVIDIA's driver cannot be loaded: %s",
                  dlerror());
}

static bool take_device(Gpu *gpu, int place) {
    int count = 0;
    return CALL(gpu, cuInit, 0) && CALL(gpu, cuDeviceGetCount, &count) &&
           CALL(gpu, cuDeviceGet, &gpu->device, count > 0 ? place % count : 0) &&
           CALL(gpu, cuDevicePrimaryCtxRetain, &gpu->context, gpu->device);
}

/* The driver compiles the code for the GPU at hand, and keeps the result for later runs. */
static bool load_code(Gpu *gpu, const char *code) {
    static const char *const names[] = {GPU_ENTRIES(ENTRY_NAME)};
    bool ok = CALL_IN_CONTEXT(gpu, cuModuleLoadData, &gpu->module, code);
    for (int n = 0; ok && n < ENTRIES; n++)
        ok = CALL(gpu, cuModuleGetFunction, &gpu->entry[n], gpu->module, names[n]);
    return ok;
}

Gpu *gpu_open(int place, const char *code, double bytes_needed) {
    Gpu *gpu = allocate(1, sizeof *gpu);
    size_t available = 0, total = 0;
    gpu->is_open = load_driver(gpu) && take_device(gpu, place) && load_code(gpu, code) &&
                   CALL(gpu, cuMemGetInfo_v2, &available, &total);
    gpu->bytes_needed = bytes_needed;
    gpu->bytes_free = (double)available;
    return gpu;
}

void gpu_close(Gpu *gpu) {
    if (gpu && gpu->context) {
        gpu->cuCtxSetCurrent(gpu->context);
        for (size_t n = 0; n < gpu->allocated; n++)
            gpu->cuMemFree_v2(gpu->allocations[n]);
        free(gpu->allocations);
        if (gpu->module)
            gpu->cuModuleUnload(gpu->module);
        gpu->cuDevicePrimaryCtxRelease_v2(gpu->device);
    }
    free(gpu);
}

void *gpu_copy(Gpu *gpu, const void *values, size_t bytes) {
    void *address = NULL;
    if (bytes == 0 || !CALL_IN_CONTEXT(gpu, cuMemAlloc_v2, &address, bytes))
        return NULL;
    gpu->allocations = reallocate(gpu->allocations, gpu->allocated + 1, sizeof address);
    gpu->allocations[gpu->allocated++] = address;
    if (values)
        gpu_upload(gpu, address, values, bytes);
    else
        gpu_clear(gpu, address, bytes);
    return address;
}

void gpu_clear(Gpu *gpu, void *address, size_t bytes) {
    (void)CALL_IN_CONTEXT(gpu, cuMemsetD8_v2, address, 0, bytes);
}

void gpu_upload(Gpu *gpu, void *address, const void *values, size_t bytes) {
    (void)CALL_IN_CONTEXT(gpu, cuMemcpyHtoD_v2, address, values, bytes);
}

void gpu_download(Gpu *gpu, void *values, const void *address, size_t bytes) {
    (void)CALL_IN_CONTEXT(gpu, cuMemcpyDtoH_v2, values, address, bytes);
}

void gpu_set_variable(Gpu *gpu, const char *name, const void *value, size_t bytes) {
    void *address = NULL;
    size_t room = 0;
    if (CALL_IN_CONTEXT(gpu, cuModuleGetGlobal_v2, &address, &room, gpu->module, name))
        gpu_upload(gpu, address, value, bytes);
}

void gpu_launch(Gpu *gpu, Entry entry, size_t threads, Launch *launch) {
    const unsigned blocks = (unsigned)((threads + THREADS_PER_BLOCK - 1) / THREADS_PER_BLOCK);
    (void)CALL_IN_CONTEXT(gpu, cuLaunchKernel, gpu->entry[entry], blocks, 1, 1, THREADS_PER_BLOCK,
                          1, 1, 0, NULL, (void *[]){launch}, NULL);
}
