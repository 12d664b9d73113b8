#include "lasso/space_screen.hpp"

#include <cmath>

#include "lasso/edge_sort.hpp"
#include "linalg/kernels.hpp"
#include "linalg/product_scanner.hpp"

namespace netsift {
namespace {

// Edges this close to their penalty are worked on too, which often saves a whole further check.
constexpr double kNearViolation = 0.9;
constexpr Index kFewestCandidates = 16;

class GeneScanner {
 public:
  void scan_block(const SpaceProblem& problem, const std::vector<SparseVector>& residuals,
                  double tol, Gene first, Gene last, Screening& out) {
    prepare(problem);
    products_.scan(problem.gram, residuals, first, last, [&](Gene i, double* products) {
      find_suspects(problem, residuals[i], i, products);
      judge_suspects(problem, residuals, i, tol, out);
    });
  }

 private:
  struct Suspect {
    Gene gene;
    double half;
    double penalty;
  };

  void prepare(const SpaceProblem& problem) {
    if (!found_.empty()) return;
    found_.resize(problem.n_genes());
    for (const double scale : problem.scales) inverse_scales_.push_back(1 / scale);
    bounds_ = inverse_scales_;
  }

  // `products` holds z_j'r_i for every j.
  void find_suspects(const SpaceProblem& problem, const SparseVector& residual, Gene i,
                     double* products) {
    const Index p = problem.n_genes();
    for (const Gene j : residual.index) products[j] = 0;  // i itself, and its non-zero edges
    if (problem.path.weights.data) {
      const double* weights = problem.path.weights.column(i);
      for (Index j = 0; j < p; ++j) bounds_[j] = weights[j] * inverse_scales_[j];
    }
    const double own_factor = problem.node_weights[i] * inverse_scales_[i];
    const double bar = problem.path.steps[problem.step].alpha / 2;
    const Index n_found =
        kernels().find_exceeding(products, bar / own_factor, bounds_.data(), p, found_.data());
    suspects_.clear();
    for (Index k = 0; k < n_found; ++k) {
      const Gene j = found_[k];
      const Suspect suspect{j, own_factor * problem.scales[j] * products[j], problem.penalty(j, i)};
      if (2 * std::abs(suspect.half) > suspect.penalty) suspects_.push_back(suspect);
    }
  }

  // Among correlated genes most violators vanish once the strongest few have entered. So a gene
  // nominates its strongest suspects, and looks at the rest only if none of those violates.
  void judge_suspects(const SpaceProblem& problem, const std::vector<SparseVector>& residuals,
                      Gene i, double tol, Screening& out) {
    const Index quota = std::max(kFewestCandidates, residuals[i].size());
    if (length(suspects_) > quota) {
      std::nth_element(suspects_.begin(), suspects_.begin() + quota, suspects_.end(),
                       [](const Suspect& a, const Suspect& b) {
                         return 2 * std::abs(a.half) - a.penalty > 2 * std::abs(b.half) - b.penalty;
                       });
    }
    Index n_violators = 0;
    for (Index k = 0; k < length(suspects_); ++k) {
      if (k >= quota && n_violators >= quota / 2) break;
      const auto [j, half, penalty] = suspects_[k];
      const double other_half = problem.node_weights[j] * problem.scales[i] * inverse_scales_[j] *
                                problem.gram.inner(i, residuals[j]);
      const double pull = std::abs(half + other_half);
      if (pull <= (k < quota ? kNearViolation : 1.0) * penalty) continue;
      out.candidates.push_back({std::min(i, j), std::max(i, j), 0});
      out.kkt_residual = std::max(out.kkt_residual, pull - penalty);
      n_violators += pull - penalty > tol;
    }
    out.n_violators += n_violators;
  }

  std::vector<double> inverse_scales_;
  std::vector<double> bounds_;
  ProductScanner products_;
  std::vector<Gene> found_;
  std::vector<Suspect> suspects_;
};

}  // namespace

Screening screen_edges(const SpaceProblem& problem, const std::vector<SparseVector>& residuals,
                       double tol, Runtime& runtime) {
  const Blocks blocks = gene_blocks(problem.gram);
  std::vector<Screening> parts(blocks.n_blocks());
  parallel_for_with<GeneScanner>(runtime, length(parts), [&](Index block, GeneScanner& scanner) {
    scanner.scan_block(problem, residuals, tol, blocks.begin(block), blocks.end(block),
                       parts[block]);
  });

  Screening all;
  EdgeList& edges = all.candidates;
  for (const Screening& part : parts) {
    edges.insert(edges.end(), part.candidates.begin(), part.candidates.end());
    all.n_violators += part.n_violators;
    all.kkt_residual = std::max(all.kkt_residual, part.kkt_residual);
  }
  sort_by_pair(edges, problem.n_genes());
  const auto same_pair = [](const Edge& a, const Edge& b) { return pair_key(a) == pair_key(b); };
  edges.erase(std::unique(edges.begin(), edges.end(), same_pair), edges.end());
  return all;
}

}  // namespace netsift
