// A trajectory in a phase plane or box, gathered in bounded memory however long it is.
#pragma once

#include "runtime/output/figure/figure.h"

typedef struct {
    PpmLayer *layer;
    unsigned char *inked;
    size_t grid; // cells along each side
} PpmTrack;

// The track goes in the figure's one panel, as a line or, for a map, as dots. Returns false if
// memory ran out.
bool ppm_track_start(PpmTrack *track, PpmFigure *figure, bool dotted);
void ppm_track_add(PpmTrack *track, PpmVertex vertex);
void ppm_track_finish(PpmTrack *track);
