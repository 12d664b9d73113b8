/* How often SPACE selects each edge, over 100 bootstrap resamples.
 *
 *   bootstrap SAMPLES GENES ALPHA < table.txt
 *
 * The table is plain numbers, a sample to a line. Ctrl-C cancels. */
#include <netsift/netsift.h>
#include <signal.h>
#include <stdio.h>
#include <stdlib.h>

static volatile sig_atomic_t interrupted = 0;

static void on_signal(int number) { interrupted = number; }

static int should_cancel(void* user_data) {
  (void)user_data;
  return interrupted;
}

static void show_progress(void* stream, int64_t done, int64_t total) {
  fprintf(stream, "%ld of %ld\r", (long)done, (long)total);
}

static double* read_table(long n_samples, long n_genes) {
  if (n_samples < 1 || n_genes < 1) return NULL;
  double* values = calloc((size_t)n_samples, (size_t)n_genes * sizeof(double));
  for (long k = 0; values && k < n_samples * n_genes; ++k) {
    if (scanf("%lf", &values[k]) != 1) {
      free(values);
      return NULL;
    }
  }
  return values;
}

int main(int argc, char** argv) {
  double* values = argc == 4 ? read_table(atol(argv[1]), atol(argv[2])) : NULL;
  if (!values) {
    fprintf(stderr, "Usage: bootstrap SAMPLES GENES ALPHA < table of that many numbers\n");
    return 2;
  }
  signal(SIGINT, on_signal);

  netsift_context_options settings;
  NETSIFT_INIT(netsift_context_options, &settings);
  settings.progress = show_progress;
  settings.cancel = should_cancel;
  settings.user_data = stderr;

  const double alpha = atof(argv[3]);
  netsift_path path;
  NETSIFT_INIT(netsift_path, &path);
  path.alphas = &alpha;
  path.n_alphas = 1;

  netsift_context* context = NULL;
  netsift_data* data = NULL;
  netsift_model* model = NULL;
  netsift_result* result = NULL;
  netsift_array counts = {0}, edges = {0};
  const int failed =
      netsift_context_new(&settings, &context) ||
      netsift_data_new(context, values, atol(argv[1]), atol(argv[2]), NETSIFT_ROW_MAJOR, &data) ||
      netsift_space(context, data, NULL, &model) ||
      netsift_resample(context, model, &path, NULL, &result) ||
      netsift_result_get(context, result, NETSIFT_COUNTS, 0, 0, &counts) ||
      netsift_result_get(context, result, NETSIFT_EDGES, 0, 0, &edges);

  if (failed) fprintf(stderr, "%s\n", netsift_message(context));
  if (!failed) printf("source\ttarget\tfrequency\tweight\n");
  for (int64_t k = 0; k < edges.length; ++k) {
    printf("%d\t%d\t%g\t%.12g\n", edges.rows[k], edges.columns[k], counts.values[k] / 100,
           edges.values[k]);
  }

  netsift_result_free(result);
  netsift_model_free(model);
  netsift_data_free(data);
  netsift_context_free(context);
  free(values);
  return failed;
}
