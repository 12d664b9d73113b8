#include "netsift/paired.hpp"

namespace netsift {

void PrunedModel::select(const Samples& samples, const PenaltyPath& path, Runtime& runtime,
                         const Sink& sink) const {
  const std::vector<PrecisionFit> steps = model_.fit(samples, path, runtime);
  for (Index step = 0; step < length(steps); ++step) {
    const std::vector<EdgeList> networks = prune_triangles(samples, steps[step], level_, runtime);
    for (Index c = 0; c < length(networks); ++c)
      sink(step, c, networks[c], steps[step].convergence);
  }
}

}  // namespace netsift
