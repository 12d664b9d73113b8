// The lasso kernel itself.
#include <cmath>

#include "handles.hpp"
#include "linalg/gram_sources.hpp"

using namespace netsift;
using namespace netsift::capi;

namespace {

class SingleLasso final : public RegressionSet {
 public:
  SingleLasso(MatrixView q, std::vector<double> c, std::vector<double> lambda)
      : gram_(q), c_(std::move(c)), lambda_(std::move(lambda)) {}

  const GramSource& gram() const override { return gram_; }
  Index n_targets() const override { return 1; }
  Index n_steps() const override { return 1; }
  void push_response(Gene, SparseVector&) const override {}
  void fill_offset(Gene, std::vector<double>& offset) const override { offset = c_; }
  double alpha(Index) const override { return 1; }
  void fill_weights(Gene, double* weights) const override {
    std::copy(lambda_.begin(), lambda_.end(), weights);
  }
  double extra_factor(Index, Gene, Gene) const override { return 1; }
  bool has_extra_factors(Index) const override { return false; }

 private:
  StoredGram gram_;
  std::vector<double> c_;
  std::vector<double> lambda_;
};

}  // namespace

void netsift_lasso_options_init(netsift_lasso_options* options, size_t size) {
  initialize(options, size, {0, 1e-6, 100000});
}

netsift_status netsift_lasso(netsift_context* context, const double* q, const double* c,
                             const double* lambda, int64_t n,
                             const netsift_lasso_options* given_options, netsift_result** out) {
  return produce(context, out, [&](netsift_result& result, Runtime& runtime) {
    const auto options = read(given_options, netsift_lasso_options_init);
    const Index size = count("n", n, 1, kMostGenes);
    const std::vector<double> matrix = numbers("q", &given(q, "q"), size * size, -kLargest);
    require_symmetric("q", matrix, size);
    for (Index i = 0; i < size; ++i) number("The diagonal of q", matrix[i + i * size], 0);
    const SingleLasso lasso({matrix.data(), size, size},
                            numbers("c", &given(c, "c"), size, -kLargest),
                            numbers("lambda", &given(lambda, "lambda"), size, 0, kInfinity));
    const Coefficients b =
        solve_regressions(lasso, solver_options(options.tol, options.max_iter), runtime).front();
    std::vector<double> dense(size);
    for (const Edge& entry : entries_of(b)) {
      require(std::isfinite(entry.weight),
              "The problem has no minimum: q must be positive semidefinite, and c in its range.");
      dense[entry.source] = entry.weight;
    }
    result.put(NETSIFT_COEFFICIENTS, {}, dense);
    result.put({}, b.convergence);
  });
}
