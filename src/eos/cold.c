#include "eos/cold.h"

#include <math.h>

#include "base/allocate.h"
#include "eos/eos_kind.h"

typedef struct {
    Eos eos;
    ColdEos cold;
} Cold;

static void release(Eos *eos) {
    lookup_free(&((Cold *)eos)->cold.lookup);
}

const ColdEos *cold_of(const Eos *eos) {
    return eos->release == release ? &((const Cold *)eos)->cold : NULL;
}

ColdState cold_state(const ColdEos *eos, double H) {
    int64_t interval;
    double fraction, values[COLD_COLUMNS];
    ColdState state;
    lookup_locate(eos->lookup, fmax(H, LEAST_ENTHALPY), &interval, &fraction);
    for (int f = 0; f < COLD_COLUMNS; f++)
        values[f] = cubic_at(eos->lookup.cubic[interval], f, fraction);
    memcpy(&state, values, sizeof state);
    return state;
}

typedef struct {
    ColdFunction *function;
    const void *context;
} Source;

static void columns(const void *context, double H, double values[LOOKUP_COLUMNS]) {
    const Source *source = context;
    const ColdState state = source->function(source->context, H);
    memcpy(values, &state, sizeof state);
}

/* It has no temperature, so Eos.at is never called. */
Eos *eos_cold(ColdFunction *function, const void *context, double highest, const char *limit) {
    enum { RESOLUTION = 7 };
    const double ratio = 1.001;
    Cold *cold = allocate(1, sizeof *cold);
    cold->eos = (Eos){.release = release, .range = {0, INFINITY}, .rows = {0, INFINITY}};
    cold->cold.lookup =
        lookup_create(columns, &(Source){function, context}, LEAST_ENTHALPY, highest, RESOLUTION);
    double H = 1e-3 * highest;
    while (H < highest && cold_state(&cold->cold, H * ratio).cs2 < 1)
        H *= ratio;
    cold->cold.highest = fmin(H, highest);
    cold->cold.limit = H < highest ? "sound becomes faster than light" : limit;
    return &cold->eos;
}

typedef struct {
    double K, gamma;
} Polytrope;

/* h = 1 + gamma P / ((gamma - 1) rho) */
static ColdState polytrope_at(const void *context, double H) {
    const Polytrope *p = context;
    const double heat = p->gamma - 1, x = expm1(H), P_by_rho = x * heat / p->gamma;
    const double rho = pow(P_by_rho / p->K, 1 / heat);
    return (ColdState){rho * P_by_rho, heat * x / (1 + x), rho * (1 + x / p->gamma), 1 + x};
}

Eos *eos_polytrope(double K, double gamma) {
    return eos_cold(polytrope_at, &(Polytrope){K, gamma}, 16, "the polytrope's look-up ends");
}
