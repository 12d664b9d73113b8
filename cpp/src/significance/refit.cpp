#include "significance/refit.hpp"

#include <cmath>

#include "linalg/dense.hpp"
#include "linalg/gram_sources.hpp"
#include "linalg/kernels.hpp"
#include "netsift/refitted_pairs.hpp"
#include "netsift/significance.hpp"
#include "resample/parallel.hpp"

namespace netsift {
namespace {

constexpr double kSmallestVariance = 1e-8;
constexpr Index kRowsPerChunk = 256;

}  // namespace

double EdgeRefit::explain(const GramSource& gram, Gene gene, std::vector<double>& solved) const {
  solved.resize(given_.size());
  gram.gather(gene, given_.data(), length(given_), solved.data());
  factor_.solve_lower(solved.data());
  return 1 - kernels().dot(solved.data(), solved.data(), length(solved));
}

double EdgeRefit::partial_correlation(const Sample& sample, const Coefficients& b, Gene i, Gene j,
                                      Index most_given) {
  const GramSource& gram = sample.correlation();
  has_residuals_.reset();
  candidates_.clear();
  for (const Gene end : {i, j}) {
    for (Index k = b.starts[end]; k < b.starts[end + 1]; ++k) {
      const Gene other = b.variables[k];
      if (other != i && other != j) candidates_.emplace_back(-std::abs(b.values[k]), other);
    }
  }
  std::sort(candidates_.begin(), candidates_.end());
  given_.clear();
  factor_.clear();
  for (const auto& candidate : candidates_) {
    if (length(given_) >= most_given) break;
    const double left = explain(gram, candidate.second, first_);
    if (left < kSmallestVariance) continue;  // it is in both regressions, or adds nothing
    factor_.append(first_.data(), left);
    given_.push_back(candidate.second);
  }
  const double left_i = explain(gram, i, first_);
  const double left_j = explain(gram, j, second_);
  // A third copy of a gene leaves nothing to correlate.
  if (std::min(left_i, left_j) < kSmallestVariance) return std::clamp(gram.at(i, j), -1.0, 1.0);
  const double covariance =
      gram.at(i, j) - kernels().dot(first_.data(), second_.data(), length(first_));
  return std::clamp(covariance / std::sqrt(left_i * left_j), -1.0, 1.0);
}

bool EdgeRefit::find_residuals(const Sample& sample, Gene i, Gene j) {
  if (has_residuals_) return *has_residuals_;
  const MatrixView z = sample.standardized();
  residuals_.resize(2 * z.rows);
  const auto regress = [&](Gene gene, const std::vector<double>& solved, double* residual) {
    SparseVector terms{given_, solved};
    factor_.solve_upper(terms.value.data());
    terms.push(gene, -1);
    combine_columns(z, terms, residual);
    return kernels().dot(residual, residual, z.rows);
  };
  has_residuals_ = std::min(regress(i, first_, residuals_.data()),
                            regress(j, second_, residuals_.data() + z.rows)) >= kSmallestVariance;
  return *has_residuals_;
}

// They are the squares of Z L^-T along its rows, some rows at a time so that those stay in the
// cache.
void EdgeRefit::add_leverages(MatrixView z) {
  const Index size = n_given();
  if (size == 0) return;
  inverse_.assign(size * size, 0);
  for (Index k = 0; k < size; ++k) {
    inverse_[k + k * size] = 1;
    factor_.solve_upper(&inverse_[k * size]);
  }
  const Blocks chunks{z.rows, kRowsPerChunk};
  scratch_.resize(2 * std::min(z.rows, kRowsPerChunk) * size);
  for (Index chunk = 0; chunk < chunks.n_blocks(); ++chunk) {
    const Index first = chunks.begin(chunk), n = chunks.end(chunk) - first;
    double *rows = scratch_.data(), *solved = rows + n * size;
    for (Index k = 0; k < size; ++k) std::copy_n(z.column(given_[k]) + first, n, rows + k * n);
    product({rows, n, size}, {inverse_.data(), size, size}, solved);
    for (Index k = 0; k < size; ++k, solved += n) {
      for (Index row = 0; row < n; ++row) leverages_[first + row] += solved[row] * solved[row];
    }
  }
}

LeaveOneOut EdgeRefit::without_one_sample(const Sample& sample, Gene i, Gene j,
                                          const std::vector<double>& leverages) {
  const MatrixView z = sample.standardized();
  const Index n = z.rows;
  leverages_.assign(n, 1 / static_cast<double>(n));
  for (Index row = 0; row < length(leverages); ++row) leverages_[row] += leverages[row];
  if (!find_residuals(sample, i, j)) {  // the pair then has its plain correlation
    return leave_one_out(z.column(i), z.column(j), leverages_.data(), n);
  }
  add_leverages(z);
  return leave_one_out(residuals_.data(), residuals_.data() + n, leverages_.data(), n);
}

// Taking a variance d from the given gene k lowers the pair's partial covariance c by
// d u v / (1 - d w), where u and v are the two genes' slopes on k, and w is k's precision.
ThirdGene EdgeRefit::third_gene(const Sample& sample, const Coefficients& b, Gene i, Gene j) {
  const auto dot = [&](const std::vector<double>& x, const std::vector<double>& y) {
    return kernels().dot(x.data(), y.data(), n_given());
  };
  const auto predicts = [&](Gene gene, Gene end) {
    const auto last = b.variables.begin() + b.starts[end + 1];
    return std::find(b.variables.begin() + b.starts[end], last, gene) != last;
  };
  const double c = sample.correlation().at(i, j) - dot(first_, second_);
  const double left_i = 1 - dot(first_, first_), left_j = 1 - dot(second_, second_);
  ThirdGene least;
  for (Index k = 0; k < n_given(); ++k) {
    if (!predicts(given_[k], i) || !predicts(given_[k], j)) continue;
    scratch_.assign(given_.size(), 0);
    scratch_[k] = 1;
    factor_.solve_lower(scratch_.data());
    const double u = dot(scratch_, first_), v = dot(scratch_, second_);
    // Without the noise, k must not explain more than all of either gene.
    if (c * u * v <= 0 || c * u / v >= left_i || c * v / u >= left_j) continue;
    const double noise = c / (u * v + c * dot(scratch_, scratch_));
    if (noise < least.noise) least = {given_[k], noise};
  }
  return least;
}

double EdgeRefit::write_influence(const Sample& sample, Gene i, Gene j, double* out) {
  const Index n = sample.standardized().rows;
  std::fill_n(out, n, 0.0);
  if (!find_residuals(sample, i, j)) return 1;
  const double *x = residuals_.data(), *y = x + n;
  const double xx = kernels().dot(x, x, n), yy = kernels().dot(y, y, n);
  const double scale = std::sqrt(xx * yy), r = kernels().dot(x, y, n) / scale;
  double fourth = 0;
  for (Index row = 0; row < n; ++row) {
    fourth += std::pow(x[row] * y[row] / scale, 2);
    const double squares = x[row] * x[row] / xx + y[row] * y[row] / yy;
    out[row] = static_cast<double>(n) * (x[row] * y[row] / scale - r * squares / 2);
  }
  // Normal tables come here too, so the estimate is lowered by its standard error in those.
  const double error = std::sqrt(8 / static_cast<double>(n));
  return std::max(1.0, heavy_tail_factor(fourth, r, n) / (1 + error));
}

std::vector<double> partial_correlations(const Sample& sample, const Coefficients& neighbors,
                                         const EdgeList& pairs, Index most_given,
                                         Runtime& runtime) {
  std::vector<double> all(pairs.size());
  parallel_for_with<EdgeRefit>(runtime, length(pairs), [&](Index k, EdgeRefit& refit) {
    all[k] =
        refit.partial_correlation(sample, neighbors, pairs[k].source, pairs[k].target, most_given);
  });
  return all;
}

std::vector<ThirdGene> third_genes(const Sample& sample, const Coefficients& neighbors,
                                   const EdgeList& pairs, Runtime& runtime) {
  std::vector<ThirdGene> all(pairs.size());
  parallel_for_with<EdgeRefit>(runtime, length(pairs), [&](Index k, EdgeRefit& refit) {
    const Gene i = pairs[k].source, j = pairs[k].target;
    refit.partial_correlation(sample, neighbors, i, j, EdgeRefit::most_given(sample));
    all[k] = refit.third_gene(sample, neighbors, i, j);
  });
  return all;
}

std::vector<ExaminedEdge> examine_edges(const Sample& sample, const Coefficients& neighbors,
                                        const EdgeList& pairs, Index n_samples,
                                        const std::vector<double>& leverages, Runtime& runtime) {
  std::vector<ExaminedEdge> all(pairs.size());
  parallel_for_with<EdgeRefit>(runtime, length(pairs), [&](Index k, EdgeRefit& refit) {
    const Gene i = pairs[k].source, j = pairs[k].target;
    const double r =
        refit.partial_correlation(sample, neighbors, i, j, EdgeRefit::most_given(sample));
    const LeaveOneOut without_one = refit.without_one_sample(sample, i, j, leverages);
    const Index dof = n_samples - 2 - refit.n_given();
    all[k] = {r, without_one.p_value(dof), without_one.p_value_if_swayed(dof)};
  });
  return all;
}

}  // namespace netsift
