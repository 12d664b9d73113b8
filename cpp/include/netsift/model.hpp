// What the resampling loops need from a method.
#pragma once

#include <functional>
#include <vector>

#include "netsift/penalty.hpp"
#include "netsift/runtime.hpp"
#include "netsift/sample.hpp"

namespace netsift {

// One for each condition, all with the same genes. A method for one condition takes just one.
using Samples = std::vector<const Sample*>;

// The edges whose weight is not the same in all conditions, each with its largest difference.
struct Contrast {
  EdgeList differences;
  Convergence convergence;
};

// Every method is safe to call concurrently.
class NetworkModel {
 public:
  using Sink =
      std::function<void(Index step, Index condition, const EdgeList&, const Convergence&)>;

  virtual ~NetworkModel() = default;

  // Hands `sink` the network of each condition, step after step.
  virtual void select(const Samples& samples, const PenaltyPath& path, Runtime& runtime,
                      const Sink& sink) const = 0;

  // How many steps select() reports.
  virtual Index n_steps(const PenaltyPath& path) const { return path.size(); }
  // How many networks it reports at each. Any further samples are only responses, and need no
  // correlation matrix.
  virtual Index n_networks(Index n_samples) const { return n_samples; }

  // At the last step.
  virtual Contrast contrast(const Samples& samples, const PenaltyPath& path,
                            Runtime& runtime) const;
};

// Largest less smallest weight of each pair, where that is not zero. An absent edge weighs 0.
EdgeList weight_ranges(const std::vector<EdgeList>& networks);

// Follows another model's path until its networks have more than `max_edges` on average, and
// reports that step alone (Villa-Vialaneix et al. 2014, Algorithm 1), or failing that the last.
class EdgeBudget : public NetworkModel {
 public:
  EdgeBudget(const NetworkModel& model, Index max_edges) : model_(model), max_edges_(max_edges) {}

  void select(const Samples& samples, const PenaltyPath& path, Runtime& runtime,
              const Sink& sink) const override;
  Index n_steps(const PenaltyPath&) const override { return 1; }
  Index n_networks(Index n_samples) const override { return model_.n_networks(n_samples); }

 private:
  const NetworkModel& model_;
  Index max_edges_;
};

}  // namespace netsift
