#include "netsift/resample.hpp"

#include "common.hpp"

namespace netsift::bindings {
namespace {

// For a model that lives in Python: each condition's rows in one resample, repeats written out.
py::list resample_rows(const ResamplePlan& plan, const Tables& tables, Index number) {
  py::list conditions;
  for (const std::vector<Draw>& draws : draw_resample(plan, tables.design(), number).draws) {
    std::vector<Index> rows;
    for (const Draw& draw : draws) rows.insert(rows.end(), draw.times, draw.row);
    conditions.append(to_array(rows));
  }
  return conditions;
}

// The networks come condition after condition within each step.
void record_path(Tally& tally, Index resample,
                 const std::vector<std::tuple<Vector<Gene>, Vector<Gene>, Vector<double>>>& path) {
  ResampleRecorder recorder(tally, resample);
  for (Index part = 0; part < length(path); ++part) {
    const auto& [sources, targets, weights] = path[part];
    EdgeList edges;
    for (Index k = 0; k < sources.size(); ++k) {
      edges.push_back({sources.at(k), targets.at(k), weights.at(k)});
    }
    std::sort(edges.begin(), edges.end(), ByPair());
    recorder.record(part / tally.n_conditions, part % tally.n_conditions, edges, {});
  }
}

template <auto kGet>
auto edge_column(const StepTally& step) {
  return column(step.edges(), kGet);
}

}  // namespace

void bind_resample(py::module_& module) {
  py::class_<ResamplePlan>(module, "ResamplePlan")
      .def(py::init<Index, bool, double, std::uint64_t>(), "n_resamples"_a, "replace"_a,
           "fraction"_a, "seed"_a)
      .def_readonly("n_resamples", &ResamplePlan::n_resamples)
      .def("rows", resample_rows, "tables"_a, "number"_a);

  py::class_<StepTally>(module, "StepTally")
      .def_property_readonly("sources", edge_column<&EdgeCount::source>)
      .def_property_readonly("targets", edge_column<&EdgeCount::target>)
      .def_property_readonly("times", edge_column<&EdgeCount::times>)
      .def_property_readonly("mean_weights", edge_column<&EdgeCount::mean_weight>)
      .def_property_readonly("mean_ranks",
                             [](const StepTally& s) { return to_array(s.mean_ranks()); })
      .def_property_readonly("rank_deviations",
                             [](const StepTally& s) { return to_array(s.rank_deviations()); })
      .def_property_readonly("convergence", &StepTally::convergence)
      .def_property_readonly("n_unconverged", &StepTally::n_unconverged);

  py::class_<Tally>(module, "Tally")
      .def(py::init<Index, Index, Index, Index>(), "n_genes"_a, "n_steps"_a, "n_conditions"_a,
           "n_resamples"_a)
      .def("record", record_path, "resample"_a, "path"_a)
      .def("at", &Tally::at, py::return_value_policy::reference_internal)
      .def_property_readonly("union_sizes", array_of(&Tally::union_sizes));

  module.def(
      "count_selections",
      [](const NetworkModel& model, const Tables& tables, const Penalties& penalties,
         const ResamplePlan& plan, const Execution& execution) {
        const Design design = tables.design();
        const PenaltyPath path = penalties.path(design.tables.front().cols);
        return execution.run(
            [&](Runtime& runtime) { return count_selections(model, design, path, plan, runtime); });
      },
      "model"_a, "tables"_a, "penalties"_a, "plan"_a, "execution"_a);
}

}  // namespace netsift::bindings
