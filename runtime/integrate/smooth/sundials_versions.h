// The parts of SUNDIALS that the stiff solver uses, made alike in versions 5, 6 and 7. Version 6
// gave every constructor a context; version 7 gave the context a communicator and the errors.
#pragma once

#include <cvode/cvode.h>
#include <nvector/nvector_serial.h>
#include <stdbool.h>
#include <sunlinsol/sunlinsol_dense.h>
#include <sunlinsol/sunlinsol_klu.h>
#include <sunlinsol/sunlinsol_spgmr.h>
#include <sunmatrix/sunmatrix_dense.h>
#include <sunmatrix/sunmatrix_sparse.h>

// PPM_SUN_NEW(context, constructor, arguments...) calls a constructor.
#if SUNDIALS_VERSION_MAJOR >= 6
#define PPM_SUN_NEW(context, constructor, ...) constructor(__VA_ARGS__, context)
#else
#define PPM_SUN_NEW(context, constructor, ...) constructor(__VA_ARGS__)
#define SUN_PREC_NONE PREC_NONE
#define SUNContext_Free(context) (void)(context)
typedef void *SUNContext;
#endif

// On success the context is not NULL.
static inline bool ppm_sun_context_new(SUNContext *context) {
#if SUNDIALS_VERSION_MAJOR >= 7
    return !SUNContext_Create(SUN_COMM_NULL, context) && !SUNContext_ClearErrHandlers(*context);
#elif SUNDIALS_VERSION_MAJOR == 6
    return !SUNContext_Create(NULL, context);
#else
    *context = context;
    return true;
#endif
}

// A solver by backward differences that prints nothing, or NULL.
static inline void *ppm_sun_quiet_bdf(SUNContext context) {
    void *cvode = PPM_SUN_NEW(context, CVodeCreate, CV_BDF);
    (void)context;
#if SUNDIALS_VERSION_MAJOR < 7
    if (cvode)
        CVodeSetErrFile(cvode, NULL);
#endif
    return cvode;
}
