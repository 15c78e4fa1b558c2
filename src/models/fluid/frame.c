#include "models/fluid/frame.h"

#include <math.h>
#include <stddef.h>

const char *const frame_names[] = {"F1", "F2", "F3", "F4", NULL};
const Frame named_frames[] = {{25.0 / 4, 25.0 / 7}, {25.0 / 2, 25.0 / 3}, {25, 25}, {40, 40}};

/* c^2 = cs2 [a1 (2 + a2) +- 2 sqrt(a1 (a1 + a1 a2 + a2^2))] / (a1 a2), whatever zeta is. */
static double speed(Frame f, double cs2, double sign) {
    double root = 2 * sqrt(f.a1 * (f.a1 + f.a1 * f.a2 + f.a2 * f.a2));
    return sqrt(fmax(0, cs2 * (f.a1 * (2 + f.a2) + sign * root) / (f.a1 * f.a2)));
}

double frame_c_plus(Frame frame, double cs2) {
    return speed(frame, cs2, +1);
}

double frame_c_minus(Frame frame, double cs2) {
    return speed(frame, cs2, -1);
}

/* The characteristic equation is linear in a2: a2 [a1 (3 c^2 - 1)^2 - 4] = 12 a1 c^2. */
bool frame_from_c_plus(double a1, double c_plus, Frame *frame, Error *error) {
    double c2 = c_plus * c_plus, least = sqrt((1 + 2 / sqrt(a1)) / 3);
    if (c_plus <= least)
        return refuse(error, "with a1 = %g, c_plus must exceed %.6g; a larger a1 allows less", a1,
                      least);
    *frame = (Frame){a1, 12 * a1 * c2 / (a1 * (3 * c2 - 1) * (3 * c2 - 1) - 4)};
    return true;
}

bool frame_is_stable(Frame frame) {
    return frame.a1 >= 4;
}

bool speed_is_causal(double c) {
    return c <= FASTEST_CAUSAL_SPEED;
}

bool frame_is_causal(Frame frame, double cs2) {
    return speed_is_causal(frame_c_plus(frame, cs2));
}

void frame_suggest(double cs2, Text *text) {
    for (int i = 0; frame_names[i]; i++)
        if (frame_is_causal(named_frames[i], cs2)) {
            text_append(text, "model.frame = %s would work", frame_names[i]);
            return;
        }
    for (int a = 50; a < 1 << 29; a *= 2)
        if (frame_is_causal((Frame){a, a}, cs2)) {
            text_append(text, "model.a1 = %d with model.a2 = %d would work", a, a);
            return;
        }
    text_append(text, "no frame is causal for so large a speed of sound");
}
