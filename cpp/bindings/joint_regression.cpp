#include "netsift/joint_regression.hpp"

#include "common.hpp"

namespace netsift::bindings {

void bind_joint_regression(py::module_& module) {
  py::class_<JointRegression, NetworkModel>(module, "JointRegression")
      .def("fit", fit_path<JointRegression>, "samples"_a, "penalties"_a, "execution"_a);

  py::enum_<Consensus>(module, "Consensus")
      .value("average", Consensus::kAverage)
      .value("two-step", Consensus::kTwoStep)
      .value("prior", Consensus::kPrior);

  py::class_<ConsensusModel, JointRegression>(module, "ConsensusModel")
      .def(py::init([](Consensus consensus, double mu, const py::object& prior,
                       std::vector<double> factors, EdgeRule rule, SolverOptions solver) {
             return ConsensusModel({consensus, mu, columns_of(prior), std::move(factors)}, rule,
                                   solver);
           }),
           "consensus"_a, "mu"_a, "prior"_a, "penalty_factors"_a, "rule"_a, "solver"_a);

  py::class_<IntertwinedModel, JointRegression>(module, "IntertwinedModel")
      .def(py::init<double, EdgeRule, SolverOptions>(), "own_share"_a, "rule"_a, "solver"_a);

  py::class_<GroupModel, JointRegression>(module, "GroupModel")
      .def(py::init<Coupling, EdgeRule, SolverOptions>(), "coupling"_a, "rule"_a, "solver"_a);
}

}  // namespace netsift::bindings
