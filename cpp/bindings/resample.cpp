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

}  // namespace

void bind_resample(py::module_& module) {
  py::class_<ResamplePlan>(module, "ResamplePlan")
      .def(py::init<Index, bool, double, std::uint64_t, Index, bool>(), "n_resamples"_a,
           "replace"_a, "fraction"_a, "seed"_a, "first"_a, "pool_steps"_a)
      .def("rows", resample_rows, "tables"_a, "number"_a);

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
