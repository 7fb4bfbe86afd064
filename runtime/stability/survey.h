// The making of a diagram. Set up a survey and calibrate its field; add branches from seeds; then
// conclude. All memory comes from one workspace, whose `failed` tells whether it ran out.
#ifndef RUNTIME_STABILITY_SURVEY_H
#define RUNTIME_STABILITY_SURVEY_H

#include "runtime/stability/mode.h"

typedef struct {
    PpmWorkspace *workspace;
    PpmField field;
    PpmMode mode;
    PpmDiagram diagram;
    bool yield_peaks;
    // Optional. Once it returns true, no branch is followed further.
    bool (*is_late)(const void *clock);
    const void *clock;

    PpmBranch branch;                 // the one being followed
    size_t explored;                  // branches whose branch points have been tried
    size_t wanted;                    // how many characteristic roots to ask for
    double *matrix, *start, *heading; // for n + 3 unknowns
    int *pivots;
} PpmSurvey;

// A parameter is held fixed by giving it a range of no width.
bool ppm_survey_init(PpmSurvey *survey, const PpmSystem *system, const PpmRange ranges[2],
                     const double usual[2], PpmWorkspace *workspace);

// Follows the branch through an isolated equilibrium, unless it is known, and those that branch
// off it. Returns false if it could not be started.
bool ppm_survey_equilibria(PpmSurvey *survey, const double *z);
// Looks for further branches by Newton's method from points scattered over states and parameter,
// starting at z. This finds isolas that lie between the seeds.
void ppm_survey_scatter(PpmSurvey *survey, const double *z);
// Follows the cycles born at the Hopf points.
void ppm_survey_cycles(PpmSurvey *survey);
// In two parameters: follows the curve through a special point, unless it is known, and those that
// meet it at Bogdanov–Takens points. Returns false if it could not be started.
bool ppm_survey_locus(PpmSurvey *survey, const PpmSample *point);

// Divides the branches into stretches and lists the points. More branches may be added later.
void ppm_survey_conclude(PpmSurvey *survey);

// For the functions above.

bool ppm_survey_is_late(const PpmSurvey *survey);
// Adds a plain sample at z to the branch being followed; NULL if memory ran out.
PpmSample *ppm_survey_sample(PpmSurvey *survey, const double *z, double omega);
void ppm_sample_set_lyapunov(PpmSample *sample, double lyapunov);
// Follows a curve both ways from `start`, on the field's face, and adds it to the diagram.
bool ppm_survey_trace(PpmSurvey *survey, PpmCurve *curve, PpmPointType curve_of,
                      const double *start);
// Adds the branch being followed to the diagram.
bool ppm_survey_keep(PpmSurvey *survey);
// Whether z lies on a known branch of this kind and face.
bool ppm_survey_knows(const PpmSurvey *survey, const PpmCurve *curve, PpmPointType curve_of,
                      const double *z);
// The nearest other point of that type that was located, not extrapolated; NULL if none is near.
const PpmSample *ppm_survey_twin(const PpmSurvey *survey, const double *z, PpmPointType type);
// The curve of equilibria, and the index in z of the parameter that varies along it.
PpmCurve ppm_equilibrium_curve(PpmSurvey *survey);
size_t ppm_survey_axis(const PpmSurvey *survey);

// Returns a list of `count` items with room for one more, or NULL. The room is implied by the
// count.
void *ppm_survey_grow(PpmSurvey *survey, void *items, size_t count, size_t size);

#endif
