#include "lasso/space_descent.hpp"

#include "lasso/l1.hpp"
#include "linalg/kernels.hpp"

namespace netsift {
namespace {

constexpr Index kMostGramEntries = Index{1} << 24;  // 134 MB

}  // namespace

void SpaceDescent::load(const SpaceProblem& problem, const EdgeList& working, Runtime& runtime) {
  problem_ = &problem;
  nodes_.swap(earlier_nodes_);
  neighbors_.swap(earlier_neighbors_);
  lay_out_nodes(working);
  variables_.clear();
  variables_.reserve(working.size());
  rho_.clear();
  const auto attach = [&](Gene gene, Gene neighbor) {
    Node& node = nodes_[gene];
    const Index slot = node.first + node.degree++;
    neighbors_[slot] = neighbor;
    const double ratio = problem.ratio(gene, neighbor);
    return End{gene, slot, ratio, problem.node_weights[gene] * ratio};
  };
  for (const Edge& edge : working) {
    const End a = attach(edge.source, edge.target);
    const End b = attach(edge.target, edge.source);
    const double curvature = a.weighted_ratio * a.ratio + b.weighted_ratio * b.ratio;
    variables_.push_back(
        {{a, b}, problem.penalty(edge.source, edge.target), curvature, 1 / curvature});
    rho_.push_back(edge.weight);
  }
  gather_grams(runtime);
  refresh_products(runtime);
}

void SpaceDescent::lay_out_nodes(const EdgeList& working) {
  nodes_.assign(problem_->n_genes(), Node{});
  for (const Edge& edge : working) {
    ++nodes_[edge.source].width;
    ++nodes_[edge.target].width;
  }
  Index n_slots = 0;
  for (Node& node : nodes_) {
    node.first = n_slots;
    node.width = (node.width + 3) / 4 * 4;
    n_slots += node.width;
  }
  neighbors_.resize(n_slots);
  correlations_.assign(n_slots, 0.0);
}

// Returns the number of entries that the other genes need.
Index SpaceDescent::keep_unchanged_grams() {
  Index missing = 0;
  for (Index gene = 0; gene < length(nodes_); ++gene) {
    Node& node = nodes_[gene];
    const auto neighbors = neighbors_.begin() + node.first;
    if (!earlier_nodes_.empty()) {
      const Node& earlier = earlier_nodes_[gene];
      const auto before = earlier_neighbors_.begin() + earlier.first;
      if (std::equal(neighbors, neighbors + node.degree, before, before + earlier.degree))
        node.gram = earlier.gram;
    }
    if (!node.gram) missing += node.width * node.degree;
  }
  return missing;
}

void SpaceDescent::gather_grams(Runtime& runtime) {
  if (keep_unchanged_grams() > room_) {
    Index wanted = 0;
    for (Node& node : nodes_) {
      wanted += node.width * node.degree;
      node.gram = nullptr;
    }
    room_ = std::min(wanted + wanted / 4, kMostGramEntries);
    unused_grams_ = grams_.reserve(room_);
  }

  const GramSource& gram = problem_->gram;
  for (Gene gene = 0; gene < length(nodes_); ++gene) {
    Node& node = nodes_[gene];
    if (gene % 32 == 0 || node.degree > 100) runtime.checkpoint();
    if (node.degree == 0) continue;
    const Gene* neighbors = &neighbors_[node.first];
    gram.gather(gene, neighbors, node.degree, &correlations_[node.first]);
    if (node.gram || node.width * node.degree > room_) continue;
    double* next = node.gram = unused_grams_;
    unused_grams_ += node.width * node.degree;
    room_ -= node.width * node.degree;
    for (Index k = 0; k < node.degree; ++k, next += node.width) {
      std::fill_n(next + node.width - 4, 4, 0.0);
      for (Index earlier = 0; earlier < k; ++earlier) {
        next[earlier] = node.gram[k + earlier * node.width];
      }
      gram.gather(neighbors[k], neighbors + k, node.degree - k, next + k);
    }
  }
}

inline const double* SpaceDescent::gram_column(const Node& node, Index slot) {
  if (node.gram) return node.gram + (slot - node.first) * node.width;
  gathered_.assign(node.width, 0.0);
  problem_->gram.gather(neighbors_[slot], &neighbors_[node.first], node.degree, gathered_.data());
  return gathered_.data();
}

inline double SpaceDescent::neg_gradient(const Variable& variable) const {
  const auto& [a, b] = variable.ends;
  return a.weighted_ratio * products_[a.slot] + b.weighted_ratio * products_[b.slot];
}

void SpaceDescent::refresh_products(Runtime& runtime) {
  coefficients_.assign(correlations_.size(), 0.0);
  for (Index e = 0; e < length(rho_); ++e) {
    for (const End& end : variables_[e].ends) coefficients_[end.slot] = rho_[e] * end.ratio;
  }
  const Kernels& vector = kernels();
  products_.assign(correlations_.size(), 0.0);
  for (Gene gene = 0; gene < length(nodes_); ++gene) {
    const Node& node = nodes_[gene];
    if (gene % 256 == 0 || node.degree > 100) runtime.checkpoint();
    const double* coefficients = coefficients_.data() + node.first;
    double* products = products_.data() + node.first;
    if (node.gram) {
      vector.project({node.gram, node.width, node.degree}, coefficients, products);
      continue;
    }
    for (Index k = 0; k < node.degree; ++k) {
      if (coefficients[k] != 0)
        vector.axpy(coefficients[k], gram_column(node, node.first + k), products, node.width);
    }
  }
  for (Index slot = 0; slot < length(products_); ++slot)
    products_[slot] = correlations_[slot] - products_[slot];
}

// Returns the largest change that a move made, or would have made, to its own gradient.
double SpaceDescent::sweep(double negligible, Runtime& runtime) {
  const auto axpy = kernels().axpy;
  double worst = 0;
  for (Index e = 0; e < length(rho_); ++e) {
    if (e % 4096 == 4095) runtime.checkpoint();
    const Variable& variable = variables_[e];
    const double curvature = variable.curvature;
    const double updated =
        soft_threshold(rho_[e] * curvature + neg_gradient(variable), variable.penalty) *
        variable.inverse_curvature;
    const double decrease = rho_[e] - updated;
    const double violation = std::abs(decrease) * curvature;
    worst = std::max(worst, violation);
    // However small, a step onto or across the kink at zero must be taken.
    if (violation <= (updated * rho_[e] > 0 ? negligible : 0)) continue;
    rho_[e] = updated;
    for (const End& end : variable.ends) {
      const Node& node = nodes_[end.gene];
      axpy(decrease * end.ratio, gram_column(node, end.slot), &products_[node.first], node.width);
    }
  }
  return worst;
}

Convergence SpaceDescent::minimize(double tol, Index max_sweeps, Runtime& runtime) {
  anderson_.restart(rho_);
  for (Index n_sweeps = 1; n_sweeps <= max_sweeps; ++n_sweeps) {
    if (sweep(tol / 4, runtime) <= 2 * tol) {
      if (const double residual = kkt_residual(); residual <= tol)
        return {residual, n_sweeps, true};
    }
    if (anderson_.extrapolate(rho_, other_rho_)) {
      try_extrapolation(runtime);
      anderson_.restart(rho_);
    }
    runtime.checkpoint();
  }
  return {kkt_residual(), max_sweeps, false};
}

void SpaceDescent::try_extrapolation(Runtime& runtime) {
  // A coefficient stops at zero rather than passing through its kink.
  for (Index e = 0; e < length(rho_); ++e) {
    if (other_rho_[e] * rho_[e] <= 0 && variables_[e].penalty > 0) other_rho_[e] = 0;
  }
  const auto exchange = [&] {
    rho_.swap(other_rho_);
    products_.swap(other_products_);
  };
  const double before = objective();
  exchange();
  refresh_products(runtime);
  if (!(objective() < before)) exchange();
}

// Up to a constant. Gene i's loss is (1 - beta'(z_j'z_i + z_j'r_i)) / 2.
double SpaceDescent::objective() const {
  double total = 0;
  for (Index e = 0; e < length(rho_); ++e) {
    const Variable& variable = variables_[e];
    double explained = neg_gradient(variable);
    for (const End& end : variable.ends) explained += end.weighted_ratio * correlations_[end.slot];
    total += variable.penalty * std::abs(rho_[e]) - rho_[e] * explained / 2;
  }
  return total;
}

double SpaceDescent::kkt_residual() const {
  double worst = 0;
  for (Index e = 0; e < length(rho_); ++e) {
    worst =
        std::max(worst, kkt_violation(rho_[e], neg_gradient(variables_[e]), variables_[e].penalty));
  }
  return worst;
}

void SpaceDescent::store(EdgeList& working) const {
  for (Index e = 0; e < length(rho_); ++e) working[e].weight = rho_[e];
}

// r_i'r_i = z_i'z_i - beta'(z_j'z_i + z_j'r_i)
std::vector<double> SpaceDescent::residual_variances() const {
  std::vector<double> variances(nodes_.size());
  for (Gene i = 0; i < length(variances); ++i) variances[i] = problem_->gram.at(i, i);
  for (Index e = 0; e < length(rho_); ++e) {
    for (const End& end : variables_[e].ends) {
      variances[end.gene] -= rho_[e] * end.ratio * (correlations_[end.slot] + products_[end.slot]);
    }
  }
  for (double& variance : variances) variance = std::max(0.0, variance);
  return variances;
}

}  // namespace netsift
