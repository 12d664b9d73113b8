#include "netsift/time_course.hpp"

#include "common.hpp"

namespace netsift::bindings {

void bind_time_course(py::module_& module) {
  py::class_<TimeCourseModel, NetworkModel>(module, "TimeCourseModel")
      .def(py::init([](std::vector<double> source_weights, const py::object& first_estimate,
                       bool penalize_self, bool relative, SolverOptions solver) {
             return TimeCourseModel(
                 {std::move(source_weights), columns_of(first_estimate), penalize_self, relative},
                 solver);
           }),
           "source_weights"_a, "first_estimate"_a, "penalize_self"_a, "relative"_a, "solver"_a)
      .def("fit", fit_path<TimeCourseModel>, "samples"_a, "penalties"_a, "execution"_a);
}

}  // namespace netsift::bindings
