// Bounds at the far ends of a box, where plain intervals meet inf - inf or 0*inf.
#pragma once

#include "compiler/prove/interval/tape.h"

// Whether it is shown that nowhere in the box is each expression within its target. This looks
// only at the variables that are unbounded, and serves when those are far from 0.
bool tape_excludes_far(Tape *tape, const Interval *targets, const Interval *box);

// The same for the part of the box where an unbounded variable is `reach` or more in size. The
// reach is 1 or more.
bool tape_excludes_beyond(Tape *tape, const Interval *targets, const Interval *box, double reach);

// The same for the variables marked `small`, whose bounds run from 0 to something small. The points
// at which all of them are 0 are left out.
bool tape_excludes_near_zero(Tape *tape, const Interval *targets, const Interval *box,
                             const bool *small);
