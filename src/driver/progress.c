#include "driver/progress.h"

#include <math.h>
#include <stdio.h>

#include "base/machine.h"
#include "base/units.h"

Duration duration(double seconds) {
    Duration result;
    double whole = round(fmin(seconds, 1e12));
    if (seconds < 60)
        snprintf(result.text, sizeof result.text, "%.3g s", seconds);
    else
        snprintf(result.text, sizeof result.text, "%.0f:%02.0f:%02.0f", floor(whole / 3600),
                 floor(fmod(whole, 3600) / 60), fmod(whole, 60));
    return result;
}

Progress progress_create(bool silent, double from, double to, double now) {
    bool terminal = !silent && machine_has_terminal();
    return (Progress){.silent = silent,
                      .terminal = terminal,
                      .from = from,
                      .to = to,
                      .began = now,
                      .next = now + (terminal ? 0.1 : 2)};
}

void progress_update(Progress *progress, double t, double now) {
    static const char bar[] = "########################";
    const int width = sizeof bar - 1;
    double done = (t - progress->from) / (progress->to - progress->from);
    if (progress->silent || now < progress->next || !(done > 0))
        return;
    double elapsed = now - progress->began;
    Duration left = duration(ceil(elapsed * (1 - done) / done));
    if (progress->terminal)
        fprintf(stderr, "\r[%-*.*s] %3.0f%%  t = %s, %s left\033[K", width, (int)(done * width),
                bar, 100 * done, shown_to(5, 't', t).text, left.text);
    else
        fprintf(stderr, "bdnk: t = %s, %.0f%% done, about %s left\n", shown_to(5, 't', t).text,
                100 * done, left.text);
    progress->drawn = progress->terminal;
    /* A log gets lines at doubling intervals, up to ten minutes. */
    progress->next = now + (progress->terminal ? 0.2 : fmin(elapsed, 600));
}

void progress_clear(Progress *progress) {
    if (progress->drawn)
        fputs("\r\033[K", stderr);
    progress->drawn = false;
}
