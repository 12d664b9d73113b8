#include "common.hpp"
#include "netsift/lapack.hpp"

namespace netsift::bindings {

void bind_runtime(py::module_& module) {
  py::class_<Execution>(module, "Execution")
      .def(py::init<int, py::object, double>(), "n_threads"_a, "progress"_a, "memory_limit"_a)
      .def_readonly("n_threads", &Execution::n_threads)
      .def_readonly("progress", &Execution::progress);

  // A MemoryError whose one argument is the bytes needed.
  py::register_local_exception_translator([](std::exception_ptr thrown) {
    try {
      std::rethrow_exception(thrown);
    } catch (const TooLarge& error) {
      PyErr_SetObject(PyExc_MemoryError, py::float_(error.bytes).ptr());
    }
  });

  module.def("stores_correlations", stores_correlations, "n_samples"_a, "n_genes"_a);
  module.def("vector_path", vector_path);
  module.def("has_unfinished_calls", has_unfinished_calls);
  module.def("built_with_openmp", built_with_openmp);
  module.def(
      "set_lapack",
      [](const py::dict& capsules, bool wide_integers) {
        const auto routine = [&](const char* name) -> LapackTable::Routine {
          if (!capsules.contains(name)) return nullptr;
          return reinterpret_cast<LapackTable::Routine>(
              capsules[name].cast<py::capsule>().get_pointer());
        };
        set_lapack({wide_integers, routine("dgemm"), routine("dsyrk"), routine("dpotrf"),
                    routine("dpotri"), routine("dsyevd"), routine("sgemm"), routine("ssyrk")});
      },
      "capsules"_a, "wide_integers"_a);
}

}  // namespace netsift::bindings
