#include "lasso/space_screen.hpp"

#include <cmath>
#include <optional>

#include "lasso/edge_sort.hpp"
#include "linalg/gram_sources.hpp"
#include "linalg/kernels.hpp"
#include "linalg/product_scanner.hpp"

namespace netsift {
namespace {

// Edges this close to their penalty are worked on too, which often saves a whole further check.
constexpr double kNearViolation = 0.95;
constexpr Index kFewestCandidates = 8;
// Beyond this share of the penalty, rounding would leave too many edges to be computed exactly.
constexpr double kLargestMeanError = 0.05;

// The residuals in fixed point, for a stored Q.
struct CoarseResiduals {
  struct Rounded {
    CoarseScale scale;
    Index first_weight;
    double unit;  // turns an entry of its product into a half, together with the other's scale
  };

  const CoarseGram* gram;
  CoarseBounds bounds;
  std::vector<Rounded> genes;
  std::vector<std::int16_t> weights;
};

// What all genes' scans read.
struct ScreenContext {
  ScreenContext(const SpaceProblem& given, const std::vector<SparseVector>& combinations,
                double tolerance)
      : problem(given), residuals(combinations), tol(tolerance), screen(given.gram.screen()) {
    for (const double scale : problem.scales) inverse_scales.push_back(1 / scale);
    if (!screen) return;
    shared_bounds = screen->share(inverse_scales);
    const MatrixView z = screen->table();
    expanded.resize(z.rows * z.cols);
    for (Index i = 0; i < z.cols; ++i) combine_columns(z, residuals[i], &expanded[i * z.rows]);
  }

  // Nothing where Q has no rounded copy, or that would not pay.
  std::optional<CoarseResiduals> round_residuals(Runtime& runtime) const {
    if (problem.path.weights.data) return {};
    CoarseResiduals rounded{problem.gram.coarse(runtime), {}, {}, {}};
    if (!rounded.gram) return {};
    Index n_terms = 0;
    for (const SparseVector& residual : residuals) n_terms += residual.size();
    rounded.weights.resize(n_terms);
    rounded.genes.reserve(residuals.size());
    double total_error = 0;
    Index first = 0;
    for (Gene i = 0; i < problem.n_genes(); ++i) {
      if (residuals[i].size() > CoarseGram::kMostTerms) return {};
      const CoarseScale scale = CoarseGram::round(residuals[i], &rounded.weights[first]);
      rounded.genes.push_back({scale, first, own_factor(i) * scale.unit});
      first += residuals[i].size();
      total_error += scale.unit * scale.margin / (bar(i) * inverse_scales[i]);
    }
    if (!(total_error < kLargestMeanError * static_cast<double>(problem.n_genes()))) return {};
    rounded.bounds.assign(inverse_scales);
    return rounded;
  }

  double alpha() const { return problem.path.steps[problem.step].alpha; }
  // Turns z_j'r_i into a half, together with j's scale.
  double own_factor(Gene i) const { return problem.node_weights[i] * inverse_scales[i]; }
  // A half can reach half of its penalty only where |z_j'r_i| exceeds this times j's bound.
  double bar(Gene i) const { return alpha() / 2 / own_factor(i); }

  // z_j'r_i
  double product(Gene j, Gene i) const {
    if (!screen) return problem.gram.inner(j, residuals[i]);
    const MatrixView z = screen->table();
    return kernels().dot(z.column(j), &expanded[i * z.rows], z.rows);
  }

  double half(Gene i, Gene j) const { return own_factor(i) * problem.scales[j] * product(j, i); }

  const SpaceProblem& problem;
  const std::vector<SparseVector>& residuals;
  double tol;
  std::vector<double> inverse_scales;
  const Screen* screen;
  std::vector<float> shared_bounds;
  std::vector<double> expanded;  // with a screen, the residuals as samples x genes
  std::optional<CoarseResiduals> coarse;
};

class GeneScanner {
 public:
  void scan_block(const ScreenContext& context, Gene first, Gene last, Screening& out) {
    if (context.screen) return screen_block(context, first, last, out);
    const Index p = context.problem.n_genes();
    found_.resize(p);
    if (context.coarse) return scan_coarsely(context, first, last, out);
    products_.scan(context.problem.gram, context.residuals, first, last,
                   [&](Gene i, double* products) {
                     for (const Gene j : context.residuals[i].index)
                       products[j] = 0;  // i, and its non-zero edges
                     const Index n_found = kernels().find_exceeding(
                         products, context.bar(i), bounds(context, i, bounds_), p, found_.data());
                     suspects_.clear();
                     for (Index k = 0; k < n_found; ++k)
                       suspect(context, i, found_[k], products[found_[k]]);
                     judge_suspects(context, i, out);
                   });
  }

 private:
  struct Suspect {
    Gene gene;
    double estimate;  // of the gradient: twice its known half, or in a coarse scan all of it
    double penalty;
    double error;  // of a coarse estimate, at most
  };

  // Both halves come from products in fixed point: the block's columns, and its rows.
  void scan_coarsely(const ScreenContext& context, Gene first, Gene last, Screening& out) {
    const auto& [gram, coarse_bounds, genes, weights] = *context.coarse;
    const std::vector<double>& scales = context.problem.scales;
    const Index size = gram->padded_size();
    const Index width = (last - first + kCoarseRun - 1) / kCoarseRun * kCoarseRun;
    std::int16_t* column = coarse_products_.reserve<std::int16_t>(size * (1 + width));
    std::int16_t* rows = column + size;
    for (Gene j = 0; j < length(genes); ++j) {
      gram->multiply(context.residuals[j], &weights[genes[j].first_weight], first, width,
                     rows + j * width);
    }
    const double near = kNearViolation * context.alpha();
    for (Gene i = first; i < last; ++i) {
      const CoarseResiduals::Rounded own = genes[i];
      const std::int16_t* terms = &weights[own.first_weight];
      const Index after = first + width;
      gram->multiply(context.residuals[i], terms, 0, first, column);
      std::copy_n(rows + i * width, width, column + first);
      gram->multiply(context.residuals[i], terms, after, size - after, column + after);
      coarse_bounds.mark(column, own.scale, context.bar(i), marks_);
      for (const Gene j : context.residuals[i].index)
        marks_[j / 64] &= ~(std::uint64_t{1} << j % 64);
      const Index n_found = list_marked(marks_, found_.data());
      suspects_.clear();
      for (Index k = 0; k < n_found; ++k) {
        const Gene j = found_[k];
        const double unit = own.unit * scales[j], other_unit = genes[j].unit * scales[i];
        const double neg_gradient = unit * column[j] + other_unit * rows[j * width + i - first];
        const double error = unit * own.scale.margin + other_unit * genes[j].scale.margin;
        if (std::abs(neg_gradient) + error <= near) continue;
        suspects_.push_back({j, neg_gradient, context.problem.penalty(j, i), error});
      }
      judge_suspects(context, i, out);
    }
  }

  // The size of the gradient. Where rounding cannot change whether it violates, a lower bound
  // serves.
  static double neg_gradient_on(const ScreenContext& context, Gene i, const Suspect& suspect) {
    const auto [j, estimate, penalty, error] = suspect;
    if (!context.coarse) return std::abs(estimate / 2 + context.half(j, i));
    const double least = std::abs(estimate) - error;
    if (least > penalty + context.tol || least + 2 * error <= penalty) return least;
    return std::abs(context.half(i, j) + context.half(j, i));
  }

  static const double* bounds(const ScreenContext& context, Gene i, std::vector<double>& room) {
    if (!context.problem.path.weights.data) return context.inverse_scales.data();
    room = context.inverse_scales;
    for (Index j = 0; j < length(room); ++j) room[j] *= context.problem.path.weights(j, i);
    return room.data();
  }

  void screen_block(const ScreenContext& context, Gene first, Gene last, Screening& out) {
    const MatrixView weights = context.problem.path.weights;
    const Index n = context.screen->table().rows;
    probes_.resize(last - first);
    probe_bounds_.resize(last - first);
    waiting_.clear();
    for (Gene i = first; i < last; ++i) {
      Probe& probe = probes_[i - first];
      probe.direction.assign(&context.expanded[i * n], &context.expanded[i * n] + n);
      probe.bounds = bounds(context, i, probe_bounds_[i - first]);
      probe.least = weights.data ? *std::min_element(weights.column(i), weights.column(i + 1)) : 1;
      probe.most = 4 * std::max(kFewestCandidates, context.residuals[i].size());
      waiting_.push_back(&probe);
    }
    // A gene whose strongest suspects hold no violator is scanned again for all of them.
    while (!waiting_.empty()) {
      const auto gene_of = [&](Probe* probe) {
        return static_cast<Gene>(probe - &probes_[0]) + first;
      };
      for (Probe* probe : waiting_) probe->bar = context.bar(gene_of(probe));
      context.screen->scan(waiting_, context.shared_bounds, screening_);
      const auto settled = [&](Probe* probe) {
        const Gene i = gene_of(probe);
        const std::vector<Gene>& known = context.residuals[i].index;
        suspects_.clear();
        for (Index k = 0; k < probe->found.size(); ++k) {
          const Gene j = probe->found.index[k];
          const bool is_new = j != i && !std::binary_search(known.begin() + 1, known.end(), j);
          if (is_new) suspect(context, i, j, probe->found.value[k]);
        }
        probe->most = context.problem.n_genes();
        return judge_suspects(context, i, out) > 0 || probe->bar <= context.bar(i);
      };
      waiting_.erase(std::remove_if(waiting_.begin(), waiting_.end(), settled), waiting_.end());
    }
  }

  void suspect(const ScreenContext& context, Gene i, Gene j, double product) {
    const double half = context.own_factor(i) * context.problem.scales[j] * product;
    const double penalty = context.problem.penalty(j, i);
    if (2 * std::abs(half) > penalty) suspects_.push_back({j, 2 * half, penalty, 0});
  }

  // Among correlated genes most violators vanish once the strongest few have entered. So a gene
  // nominates its strongest suspects, and looks at the rest only if none of those violates.
  // Returns the number of violators.
  Index judge_suspects(const ScreenContext& context, Gene i, Screening& out) {
    const Index quota = std::max(kFewestCandidates, context.residuals[i].size());
    if (length(suspects_) > quota) {
      std::nth_element(suspects_.begin(), suspects_.begin() + quota, suspects_.end(),
                       [](const Suspect& a, const Suspect& b) {
                         return std::abs(a.estimate) - a.penalty > std::abs(b.estimate) - b.penalty;
                       });
    }
    Index n_violators = 0;
    for (Index k = 0; k < length(suspects_); ++k) {
      if (k >= quota && n_violators >= quota / 2) break;
      const Gene j = suspects_[k].gene;
      const double penalty = suspects_[k].penalty;
      const double neg_gradient = neg_gradient_on(context, i, suspects_[k]);
      if (neg_gradient <= (k < quota ? kNearViolation : 1.0) * penalty) continue;
      out.candidates.push_back({std::min(i, j), std::max(i, j), 0});
      out.kkt_residual = std::max(out.kkt_residual, neg_gradient - penalty);
      if (neg_gradient - penalty <= context.tol) continue;
      out.violators.push_back(out.candidates.back());
      ++n_violators;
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
  Buffer coarse_products_;
  std::vector<std::uint64_t> marks_;
  std::vector<Gene> found_;
  std::vector<Suspect> suspects_;
};

// The wider a block, the fewer products are computed twice. Its own should stay in the cache.
Blocks coarse_blocks(Index n_genes) {
  constexpr Index kMostProducts = Index{1} << 18;
  return {n_genes, std::max<Index>(1, kMostProducts / kCoarseRun / n_genes) * kCoarseRun};
}

}  // namespace

Screening screen_edges(const SpaceProblem& problem, const std::vector<SparseVector>& residuals,
                       double tol, Runtime& runtime) {
  ScreenContext context(problem, residuals, tol);
  context.coarse = context.round_residuals(runtime);
  const Blocks blocks =
      context.coarse ? coarse_blocks(problem.n_genes()) : gene_blocks(problem.gram);
  std::vector<Screening> parts(blocks.n_blocks());
  parallel_for_with<GeneScanner>(runtime, length(parts), [&](Index block, GeneScanner& scanner) {
    scanner.scan_block(context, blocks.begin(block), blocks.end(block), parts[block]);
  });

  Screening all;
  for (const Screening& part : parts) {
    all.n_violators += part.n_violators;
    all.kkt_residual = std::max(all.kkt_residual, part.kkt_residual);
  }
  for (EdgeList Screening::* list : {&Screening::candidates, &Screening::violators}) {
    EdgeList& edges = all.*list;
    for (const Screening& part : parts)
      edges.insert(edges.end(), (part.*list).begin(), (part.*list).end());
    sort_by_pair(edges, problem.n_genes());
    const auto same_pair = [](const Edge& a, const Edge& b) { return pair_key(a) == pair_key(b); };
    edges.erase(std::unique(edges.begin(), edges.end(), same_pair), edges.end());
  }
  return all;
}

}  // namespace netsift
