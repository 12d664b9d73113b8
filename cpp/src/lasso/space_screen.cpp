#include "lasso/space_screen.hpp"

#include <cmath>

#include "lasso/edge_sort.hpp"
#include "linalg/gram_sources.hpp"
#include "linalg/kernels.hpp"
#include "linalg/product_scanner.hpp"

namespace netsift {
namespace {

// Edges this close to their penalty are worked on too, which often saves a whole further check.
constexpr double kNearViolation = 0.9;
constexpr Index kFewestCandidates = 16;

// What all genes' scans read.
struct Scene {
  Scene(const SpaceProblem& given, const std::vector<SparseVector>& combinations, double tolerance)
      : problem(given), residuals(combinations), tol(tolerance), screen(given.gram.screen()) {
    for (const double scale : problem.scales) inverse_scales.push_back(1 / scale);
    if (!screen) return;
    shared_bounds = screen->share(inverse_scales);
    const MatrixView z = screen->table();
    expanded.resize(z.rows * z.cols);
    for (Index i = 0; i < z.cols; ++i) combine_columns(z, residuals[i], &expanded[i * z.rows]);
  }

  // Turns z_j'r_i into a half, together with j's scale.
  double own_factor(Gene i) const { return problem.node_weights[i] * inverse_scales[i]; }
  // A half can reach half of its penalty only where |z_j'r_i| exceeds this times j's bound.
  double bar(Gene i) const { return problem.path.steps[problem.step].alpha / 2 / own_factor(i); }

  // z_j'r_i
  double product(Gene j, Gene i) const {
    if (!screen) return problem.gram.inner(j, residuals[i]);
    const MatrixView z = screen->table();
    return kernels().dot(z.column(j), &expanded[i * z.rows], z.rows);
  }

  const SpaceProblem& problem;
  const std::vector<SparseVector>& residuals;
  double tol;
  std::vector<double> inverse_scales;
  const Screen* screen;
  std::vector<float> shared_bounds;
  std::vector<double> expanded;  // with a screen, the residuals as samples x genes
};

class GeneScanner {
 public:
  void scan_block(const Scene& scene, Gene first, Gene last, Screening& out) {
    if (scene.screen) return screen_block(scene, first, last, out);
    const Index p = scene.problem.n_genes();
    found_.resize(p);
    products_.scan(scene.problem.gram, scene.residuals, first, last, [&](Gene i, double* products) {
      for (const Gene j : scene.residuals[i].index) products[j] = 0;  // i, and its non-zero edges
      const Index n_found = kernels().find_exceeding(products, scene.bar(i),
                                                     bounds(scene, i, bounds_), p, found_.data());
      suspects_.clear();
      for (Index k = 0; k < n_found; ++k) suspect(scene, i, found_[k], products[found_[k]]);
      judge_suspects(scene, i, out);
    });
  }

 private:
  struct Suspect {
    Gene gene;
    double half;
    double penalty;
  };

  static const double* bounds(const Scene& scene, Gene i, std::vector<double>& room) {
    if (!scene.problem.path.weights.data) return scene.inverse_scales.data();
    room = scene.inverse_scales;
    for (Index j = 0; j < length(room); ++j) room[j] *= scene.problem.path.weights(j, i);
    return room.data();
  }

  void screen_block(const Scene& scene, Gene first, Gene last, Screening& out) {
    const MatrixView weights = scene.problem.path.weights;
    const Index n = scene.screen->table().rows;
    probes_.resize(last - first);
    probe_bounds_.resize(last - first);
    waiting_.clear();
    for (Gene i = first; i < last; ++i) {
      Probe& probe = probes_[i - first];
      probe.direction.assign(&scene.expanded[i * n], &scene.expanded[i * n] + n);
      probe.bounds = bounds(scene, i, probe_bounds_[i - first]);
      probe.least = weights.data ? *std::min_element(weights.column(i), weights.column(i + 1)) : 1;
      probe.most = 4 * std::max(kFewestCandidates, scene.residuals[i].size());
      waiting_.push_back(&probe);
    }
    // A gene whose strongest suspects hold no violator is scanned again for all of them.
    while (!waiting_.empty()) {
      const auto gene_of = [&](Probe* probe) {
        return static_cast<Gene>(probe - &probes_[0]) + first;
      };
      for (Probe* probe : waiting_) probe->bar = scene.bar(gene_of(probe));
      scene.screen->scan(waiting_, scene.shared_bounds, screening_);
      const auto settled = [&](Probe* probe) {
        const Gene i = gene_of(probe);
        const std::vector<Gene>& known = scene.residuals[i].index;
        suspects_.clear();
        for (Index k = 0; k < probe->found.size(); ++k) {
          const Gene j = probe->found.index[k];
          const bool is_new = j != i && !std::binary_search(known.begin() + 1, known.end(), j);
          if (is_new) suspect(scene, i, j, probe->found.value[k]);
        }
        probe->most = scene.problem.n_genes();
        return judge_suspects(scene, i, out) > 0 || probe->bar <= scene.bar(i);
      };
      waiting_.erase(std::remove_if(waiting_.begin(), waiting_.end(), settled), waiting_.end());
    }
  }

  void suspect(const Scene& scene, Gene i, Gene j, double product) {
    const double half = scene.own_factor(i) * scene.problem.scales[j] * product;
    const double penalty = scene.problem.penalty(j, i);
    if (2 * std::abs(half) > penalty) suspects_.push_back({j, half, penalty});
  }

  // Among correlated genes most violators vanish once the strongest few have entered. So a gene
  // nominates its strongest suspects, and looks at the rest only if none of those violates.
  // Returns the number of violators.
  Index judge_suspects(const Scene& scene, Gene i, Screening& out) {
    const Index quota = std::max(kFewestCandidates, scene.residuals[i].size());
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
      const double other_half = scene.own_factor(j) * scene.problem.scales[i] * scene.product(i, j);
      const double pull = std::abs(half + other_half);
      if (pull <= (k < quota ? kNearViolation : 1.0) * penalty) continue;
      out.candidates.push_back({std::min(i, j), std::max(i, j), 0});
      out.kkt_residual = std::max(out.kkt_residual, pull - penalty);
      n_violators += pull - penalty > scene.tol;
    }
    out.n_violators += n_violators;
    return n_violators;
  }

  std::vector<Probe> probes_;
  std::vector<Probe*> waiting_;
  std::vector<std::vector<double>> probe_bounds_;
  Screen::Workspace screening_;
  std::vector<double> bounds_;
  ProductScanner products_;
  std::vector<Gene> found_;
  std::vector<Suspect> suspects_;
};

}  // namespace

Screening screen_edges(const SpaceProblem& problem, const std::vector<SparseVector>& residuals,
                       double tol, Runtime& runtime) {
  const Scene scene(problem, residuals, tol);
  const Blocks blocks = gene_blocks(problem.gram);
  std::vector<Screening> parts(blocks.n_blocks());
  parallel_for_with<GeneScanner>(runtime, length(parts), [&](Index block, GeneScanner& scanner) {
    scanner.scan_block(scene, blocks.begin(block), blocks.end(block), parts[block]);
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
