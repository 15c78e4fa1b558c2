#include "models/registry.h"

/* One row per model: the name of its ModelKind. */
/* clang-format off */
#define MODELS(X) \
    X(bdnk_model) \
    X(euler_model) \
    X(burgers_model) \
    X(israel_stewart_model)
/* clang-format on */

#define DECLARE(kind) extern const ModelKind kind;
#define LIST(kind) &(kind),

MODELS(DECLARE)

const ModelKind *model_kind(int n) {
    static const ModelKind *const kinds[] = {MODELS(LIST) NULL};
    return kinds[n];
}

const char *model_name(int n) {
    return model_kind(n) ? model_kind(n)->name : NULL;
}
