/* Calls libnetsift's graphical lasso from R. */
#include <R.h>
#include <Rinternals.h>
#include <netsift/netsift.h>

static void check_interrupt(void* unused) { R_CheckUserInterrupt(); }

/* R reports Ctrl-C by a long jump, which must not pass through the library. */
static int was_interrupted(void* unused) { return !R_ToplevelExec(check_interrupt, NULL); }

SEXP graphical_lasso(SEXP table, SEXP alpha) {
  const int p = ncols(table);
  SEXP precision = PROTECT(allocMatrix(REALSXP, p, p));
  Memzero(REAL(precision), XLENGTH(precision));

  netsift_context_options settings;
  NETSIFT_INIT(netsift_context_options, &settings);
  settings.cancel = was_interrupted;
  netsift_path path;
  NETSIFT_INIT(netsift_path, &path);
  path.alphas = REAL(alpha);
  path.n_alphas = 1;

  netsift_context* context = NULL;
  netsift_data* data = NULL;
  netsift_model* model = NULL;
  netsift_result* result = NULL;
  netsift_array entries = {0};
  const int failed =
      netsift_context_new(&settings, &context) ||
      netsift_data_new(context, REAL(table), nrows(table), p, NETSIFT_COLUMN_MAJOR, &data) ||
      netsift_graphical_lasso(context, data, NULL, &model) ||
      netsift_fit(context, model, &path, &result) ||
      netsift_result_get(context, result, NETSIFT_PRECISION, 0, 0, &entries);
  for (int64_t k = 0; k < entries.length; ++k) {
    const R_xlen_t i = entries.rows[k], j = entries.columns[k];
    REAL(precision)[i + j * p] = REAL(precision)[j + i * p] = entries.values[k];
  }

  char message[512];
  snprintf(message, sizeof message, "%s", netsift_message(context));
  netsift_result_free(result);
  netsift_model_free(model);
  netsift_data_free(data);
  netsift_context_free(context);
  UNPROTECT(1);
  if (failed) error("%s", message);
  return precision;
}
