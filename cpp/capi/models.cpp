#include "handles.hpp"
#include "netsift/joint_regression.hpp"
#include "netsift/paired.hpp"
#include "netsift/space.hpp"
#include "netsift/time_course.hpp"

using namespace netsift;
using namespace netsift::capi;

namespace {

using Place = netsift_result::Place;

template <class Fill>
netsift_status make_model(netsift_context* context, const netsift_data* data, netsift_model** out,
                          Fill fill) {
  return produce(context, out, [&](netsift_model& model, Runtime&) {
    model.data = given(data, "data");
    require(data->n_genes >= 2, "A network needs two genes or more.");
    fill(model);
  });
}

// store(result, step, fit, samples, runtime) takes the core's fit of one step.
template <class Core, class Store>
void set_core(netsift_model& model, Core core, Store store) {
  auto owned = std::make_unique<Core>(std::move(core));
  model.fit = [typed = owned.get(), store](const Samples& samples, const PenaltyPath& path,
                                           Runtime& runtime, netsift_result& result) {
    const auto fits = typed->fit(samples, path, runtime);
    for (Index step = 0; step < length(fits); ++step) {
      store(result, step, fits[step], samples, runtime);
    }
  };
  model.core = std::move(owned);
}

void put_regressions(netsift_result& result, Place place, const Coefficients& b,
                     const EdgeList& edges) {
  result.put(NETSIFT_EDGES, place, edges);
  result.put(NETSIFT_COEFFICIENTS, place, entries_of(b));
  if (!b.residual_variances.empty()) {
    result.put(NETSIFT_RESIDUAL_VARIANCES, place, b.residual_variances);
  }
  result.put(place, b.convergence);
}

ConsensusOptions consensus_options(const netsift_neighborhood_options& options,
                                   const netsift_data& data) {
  ConsensusOptions consensus{
      Consensus::kAverage,
      number("mu", options.mu, 0),
      {},
      numbers("condition_penalties", options.condition_penalties, length(data.tables), kSmallest)};
  if (options.coupling == NETSIFT_SEPARATE) consensus.mu = 0;
  if (options.coupling == NETSIFT_CONSENSUS_TWO_STEP) consensus.consensus = Consensus::kTwoStep;
  if (options.coupling == NETSIFT_CONSENSUS_PRIOR) {
    consensus.consensus = Consensus::kPrior;
    consensus.prior = sparse_columns("prior", options.prior, data.n_genes);
    for (Gene j = 0; j < data.n_genes; ++j) {
      const std::vector<Gene>& rows = consensus.prior[j].index;
      require(std::count(rows.begin(), rows.end(), j) == 0, "prior must have an empty diagonal.");
    }
  }
  return consensus;
}

}  // namespace

void netsift_model_free(netsift_model* model) { delete model; }

void netsift_neighborhood_options_init(netsift_neighborhood_options* options, size_t size) {
  initialize(options, size, {0, 1e-6, 100000, NETSIFT_OR, NETSIFT_SEPARATE, 1, 0.5, nullptr, {}});
}

netsift_status netsift_neighborhood(netsift_context* context, const netsift_data* data,
                                    const netsift_neighborhood_options* given_options,
                                    netsift_model** out) {
  return make_model(context, data, out, [&](netsift_model& model) {
    const auto options = read(given_options, netsift_neighborhood_options_init);
    const SolverOptions solver = solver_options(options.tol, options.max_iter);
    const EdgeRule rule = choice("rule", options.rule, EdgeRule::kAnd);
    const Index coupling = count("coupling", options.coupling, 0, NETSIFT_GROUP);
    require(coupling == NETSIFT_CONSENSUS_PRIOR || options.prior.length == 0,
            "Only the coupling NETSIFT_CONSENSUS_PRIOR takes a prior.");
    require(coupling < NETSIFT_INTERTWINED || !options.condition_penalties,
            "This coupling takes no condition_penalties.");
    const auto store_one = [rule](auto& result, Index step, const Coefficients& b, auto&&...) {
      put_regressions(result, {step, 0}, b, symmetrize(b, rule));
    };
    const auto store = [rule](auto& result, Index step, auto& fits, auto& samples, auto&) {
      for (Index c = 0; c < length(samples); ++c) {
        put_regressions(result, {step, c}, fits[c], symmetrize(fits[c], rule));
      }
    };
    if (coupling == NETSIFT_SEPARATE && data->tables.size() == 1 && !options.condition_penalties) {
      set_core(model, NeighborhoodModel(rule, solver), store_one);
    } else if (coupling == NETSIFT_INTERTWINED) {
      const double own_share = number("own_share", options.own_share, 0, 1);
      set_core(model, IntertwinedModel(own_share, rule, solver), store);
    } else if (coupling > NETSIFT_INTERTWINED) {
      const auto kind = coupling == NETSIFT_GROUP ? Coupling::kGroup : Coupling::kCooperative;
      set_core(model, GroupModel(kind, rule, solver), store);
    } else {
      set_core(model, ConsensusModel(consensus_options(options, *data), rule, solver), store);
    }
  });
}

void netsift_space_options_init(netsift_space_options* options, size_t size) {
  initialize(options, size, {0, 1e-6, 10000, NETSIFT_UNIFORM, 2});
}

netsift_status netsift_space(netsift_context* context, const netsift_data* data,
                             const netsift_space_options* given_options, netsift_model** out) {
  return make_model(context, data, out, [&](netsift_model& model) {
    const auto options = read(given_options, netsift_space_options_init);
    data->only_table();
    SpaceModel core(choice("weighting", options.weighting, NodeWeighting::kDegree),
                    static_cast<int>(count("n_passes", options.n_passes, 1, INT32_MAX)),
                    solver_options(options.tol, options.max_iter));
    set_core(model, core, [](netsift_result& result, Index step, const SpaceFit& fit, auto&&...) {
      result.put(NETSIFT_EDGES, {step, 0}, fit.partial_correlations);
      result.put(NETSIFT_RESIDUAL_VARIANCES, {step, 0}, fit.residual_variances);
      result.put({step, 0}, fit.convergence);
    });
  });
}

void netsift_graphical_lasso_options_init(netsift_graphical_lasso_options* options, size_t size) {
  initialize(options, size,
             {0, 1e-6, 5000, NETSIFT_AUTO, NETSIFT_FUSED, 0, 1, 0.05, nullptr, nullptr, 0});
}

netsift_status netsift_graphical_lasso(netsift_context* context, const netsift_data* data,
                                       const netsift_graphical_lasso_options* given_options,
                                       netsift_model** out) {
  return make_model(context, data, out, [&](netsift_model& model) {
    const auto options = read(given_options, netsift_graphical_lasso_options_init);
    const Index p = data->n_genes;
    const Index k = length(data->tables);
    const bool fused =
        count("coupling", options.coupling, NETSIFT_GROUP, NETSIFT_FUSED) == NETSIFT_FUSED;
    model.fusion_weights = numbers("fusion_weights", options.fusion_weights, p * p, 0);
    require_symmetric("fusion_weights", model.fusion_weights, p);
    model.penalizes_diagonal = options.penalize_diagonal != 0;
    const PrecisionOptions penalty{
        fused ? Coupling::kFused : Coupling::kGroup,
        k > 1 ? number("fusion", options.fusion, 0) : 0,
        options.fusion_weights ? MatrixView{model.fusion_weights.data(), p, p} : MatrixView{},
        numbers("condition_weights", options.condition_weights, k, kSmallest),
        model.penalizes_diagonal,
        fused && options.fuse_diagonal,
        choice("solver", options.solver, PrecisionSolver::kAdmm)};
    const double level = number("prune_level", options.prune_level, 0, 1);
    const auto store = [level](netsift_result& result, Index step, const PrecisionFit& fit,
                               const Samples& samples, Runtime& runtime) {
      const auto pruned =
          level > 0 ? prune_triangles(samples, fit, level, runtime) : std::vector<EdgeList>();
      for (Index c = 0; c < length(samples); ++c) {
        const Precision& precision = fit.conditions[c];
        result.put(NETSIFT_EDGES, {step, c},
                   level > 0 ? pruned[c] : precision.partial_correlations());
        EdgeList entries = precision.entries;
        for (Gene i = 0; i < length(precision.diagonal); ++i) {
          entries.push_back({i, i, precision.diagonal[i]});
        }
        std::sort(entries.begin(), entries.end(), ByPair());
        result.put(NETSIFT_PRECISION, {step, c}, entries);
        result.put({step, c}, fit.convergence);
      }
    };
    set_core(model, PrecisionModel(penalty, solver_options(options.tol, options.max_iter)), store);
  });
}

void netsift_time_course_options_init(netsift_time_course_options* options, size_t size) {
  initialize(options, size, {0, 1e-6, 10000, 1, 0, nullptr, {}});
}

netsift_status netsift_time_course(netsift_context* context, const netsift_data* data,
                                   const netsift_time_course_options* given_options,
                                   netsift_model** out) {
  return make_model(context, data, out, [&](netsift_model& model) {
    const auto options = read(given_options, netsift_time_course_options_init);
    require(data->design(true).tables.size() == 2,
            "A time course takes two tables: the earlier and the later row of each step.");
    TimeCourseOptions weights{
        numbers("source_weights", options.source_weights, data->n_genes, 0, kInfinity),
        {},
        options.penalize_self != 0,
        options.relative != 0};
    if (options.first_estimate.values) {
      weights.first_estimate =
          sparse_columns("first_estimate", options.first_estimate, data->n_genes);
    }
    model.directed = true;
    set_core(model, TimeCourseModel(weights, solver_options(options.tol, options.max_iter)),
             [](netsift_result& result, Index step, const Coefficients& b, auto&&...) {
               put_regressions(result, {step, 0}, b, directed_edges(b));
             });
  });
}
