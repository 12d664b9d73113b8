#include "netsift/tally.hpp"

#include "common.hpp"

namespace netsift::bindings {
namespace {

// One more resample. Its networks come condition after condition within each step.
void record_path(Tally& tally, Index n_genes,
                 const std::vector<std::tuple<Vector<Gene>, Vector<Gene>, Vector<double>>>& path) {
  ResampleRecorder recorder(tally, n_genes, false);
  for (Index part = 0; part < length(path); ++part) {
    const auto& [sources, targets, weights] = path[part];
    EdgeList edges;
    for (Index k = 0; k < sources.size(); ++k) {
      edges.push_back({sources.at(k), targets.at(k), weights.at(k)});
    }
    std::sort(edges.begin(), edges.end(), ByPair());
    recorder.record(part / tally.n_conditions, part % tally.n_conditions, edges, {});
  }
  tally.union_sizes.push_back(recorder.finish());
}

py::str key(const char* name, Index part) { return name + std::to_string(part); }

// In the form in which a block of resamples is sent and stored.
py::dict tally_arrays(const Tally& tally) {
  py::dict arrays("union_sizes"_a = to_array(tally.union_sizes));
  for (Index part = 0; part < length(tally.parts); ++part) {
    const Totals& totals = tally.parts[part];
    arrays[key("edges", part)] = to_array(totals.edges);
    arrays[key("rank_sums", part)] = to_array(totals.doubled_rank_sums);
    arrays[key("rank_squares", part)] = to_array(totals.doubled_rank_squares);
    arrays[key("residual", part)] = to_array<double>({totals.convergence.kkt_residual});
    arrays[key("counts", part)] =
        to_array<Index>({totals.n_networks, totals.n_unconverged, totals.convergence.iterations});
  }
  return arrays;
}

template <class T>
std::vector<T> to_vector(const py::object& values) {
  const auto array = values.cast<Vector<T>>();
  return {array.data(), array.data() + array.size()};
}

void add_arrays(Tally& tally, const py::dict& arrays) {
  for (const Index size : to_vector<Index>(arrays["union_sizes"]))
    tally.union_sizes.push_back(size);
  for (Index part = 0; part < length(tally.parts); ++part) {
    Totals totals;
    totals.edges = to_vector<EdgeCount>(arrays[key("edges", part)]);
    totals.doubled_rank_sums = to_vector<std::int64_t>(arrays[key("rank_sums", part)]);
    totals.doubled_rank_squares = to_vector<std::int64_t>(arrays[key("rank_squares", part)]);
    const auto counts = to_vector<Index>(arrays[key("counts", part)]);
    totals.n_networks = counts.at(0);
    totals.n_unconverged = counts.at(1);
    totals.convergence = {to_vector<double>(arrays[key("residual", part)]).at(0), counts.at(2),
                          totals.n_unconverged == 0};
    tally.parts[part].add(totals);
  }
}

template <auto kGet>
auto edge_column(const Totals& totals) {
  return column(totals.edges, kGet);
}

}  // namespace

void bind_tally(py::module_& module) {
  PYBIND11_NUMPY_DTYPE(EdgeCount, source, target, times, weight_sum);

  py::class_<Totals>(module, "Totals")
      .def_property_readonly("sources", edge_column<&EdgeCount::source>)
      .def_property_readonly("targets", edge_column<&EdgeCount::target>)
      .def_property_readonly("times", edge_column<&EdgeCount::times>)
      .def_property_readonly("mean_weights", edge_column<&EdgeCount::mean_weight>)
      .def_property_readonly("mean_ranks",
                             [](const Totals& self) { return to_array(self.mean_ranks()); })
      .def_property_readonly("rank_deviations",
                             [](const Totals& self) { return to_array(self.rank_deviations()); })
      .def_readonly("convergence", &Totals::convergence)
      .def_readonly("n_unconverged", &Totals::n_unconverged);

  py::class_<Tally>(module, "Tally")
      .def(py::init<Index, Index>(), "n_steps"_a, "n_conditions"_a)
      .def("record", record_path, "n_genes"_a, "path"_a)
      .def("at", &Tally::at, py::return_value_policy::reference_internal)
      .def("to_arrays", tally_arrays)
      .def("add_arrays", add_arrays, "arrays"_a)
      .def_property_readonly("union_sizes", array_of(&Tally::union_sizes));
}

}  // namespace netsift::bindings
