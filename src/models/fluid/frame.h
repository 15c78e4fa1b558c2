/* Hydrodynamic frames: tau_eps = a1 tau and tau_Q = a2 tau, with tau = V / (4 cs2) and
 * V = (4 eta/3 + zeta) / (eps + P). For a conformal fluid tau = eta / (s T), as in the paper. */
#pragma once

#include "base/error.h"
#include "base/text.h"

typedef struct {
    double a1, a2;
} Frame;

extern const char *const frame_names[]; /* ends with NULL */
extern const Frame named_frames[];

/* With room for round-off, since F1 lies exactly on the causal boundary. */
#define FASTEST_CAUSAL_SPEED (1 + 1e-9)

/* The characteristic speeds of the sound channel, in the fluid's rest frame. */
double frame_c_plus(Frame frame, double cs2);
double frame_c_minus(Frame frame, double cs2);

/* The frame in which a conformal fluid has this c+. */
bool frame_from_c_plus(double a1, double c_plus, Frame *frame, Error *error);

/* cs2 tau_eps >= V, for every fluid. */
bool frame_is_stable(Frame frame);
bool speed_is_causal(double c);
bool frame_is_causal(Frame frame, double cs2);

/* Appends the keys of a stable frame that is causal up to this cs2. */
void frame_suggest(double cs2, Text *text);
