// Chooses the writer for a target.
#include "compiler/exchange/export.h"

#include "compiler/exchange/script.h"
#include "compiler/exchange/typeset.h"
#include "compiler/exchange/xpp/xpp.h"
#include "runtime/core/error.h"

static const char *write_latex(Arena *arena, const Model *model, PpmError *error) {
    Jacobian jacobian = model_jacobian(model);
    jacobian_simplify(model->pool, &jacobian);
    if (!expr_pool_overflowed(model->pool) && jacobian_is_printable(&jacobian, &model->names))
        return typeset_document(arena, model, &jacobian);
    ppm_fail(error, PPM_FAILED, "written out, the Jacobian is too long to print");
    return NULL;
}

const char *export_model(Arena *arena, const Model *model, ExportTarget target, PpmError *error) {
    static const Language *const languages[] = {
        [EXPORT_PYTHON] = &python_language,
        [EXPORT_R] = &r_language,
        [EXPORT_MATLAB] = &matlab_language,
    };
    const char *text = target == EXPORT_LATEX ? write_latex(arena, model, error)
                       : target == EXPORT_XPP
                           ? xpp_write(arena, model, error)
                           : script_write(arena, model, languages[target], error);
    if (!expr_pool_overflowed(model->pool))
        return text;
    ppm_fail(error, PPM_FAILED, "the formulas pass the limit of %d MB or %d levels of nesting",
             EXPR_MAX_MEGABYTES, EXPR_MAX_DEPTH);
    return NULL;
}
