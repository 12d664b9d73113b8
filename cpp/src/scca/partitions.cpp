#include "netsift/partitions.hpp"

#include <cmath>
#include <numeric>

#include "linalg/dense.hpp"
#include "resample/parallel.hpp"
#include "scca/nipals.hpp"
#include "scca/subsample.hpp"

namespace netsift {
namespace {

// A subsample's genes in a fresh random order, cut in the middle.
class Partitioner {
 public:
  void load(MatrixView z, const std::vector<Gene>& genes, const double* penalty_factors) {
    z_ = z;
    genes_ = &genes;
    all_factors_ = penalty_factors;
    order_.resize(z.cols);
    std::iota(order_.begin(), order_.end(), 0);
    // Rows of zeros change no product, and fill the last vector of every column.
    rows_ = (z.rows + 7) / 8 * 8;
    std::fill_n(columns_.reserve(rows_ * z.cols), rows_ * z.cols, 0.0);
    factors_.resize(z.cols);
    total_.clear();
  }

  const std::vector<CanonicalPair>& fit(const std::vector<PenaltyPair>& penalties,
                                        const SolverOptions& options, RandomStream& stream,
                                        Runtime& runtime) {
    stream.shuffle(order_.data(), z_.cols);
    for (Index j = 0; j < z_.cols; ++j) {
      std::copy_n(z_.column(order_[j]), z_.rows, columns_.data() + j * rows_);
      factors_[j] = all_factors_[gene(j)];
    }
    const MatrixView all{columns_.data(), rows_, z_.cols};
    if (total_.empty() && Nipals::forms_kernels(rows_, z_.cols)) {
      total_.resize(rows_ * rows_);
      outer_product(all, total_.data());
    }
    return nipals_.solve({column_range(all, 0, half()), factors_.data()},
                         {column_range(all, half(), z_.cols - half()), &factors_[half()]},
                         penalties, options, runtime, total_.empty() ? nullptr : total_.data());
  }

  Index half() const { return z_.cols / 2; }
  Gene gene(Index column) const { return (*genes_)[order_[column]]; }

 private:
  MatrixView z_;
  const std::vector<Gene>* genes_ = nullptr;
  const double* all_factors_ = nullptr;
  Index rows_ = 0;
  std::vector<Index> order_;
  Buffer columns_;
  std::vector<double> factors_;
  std::vector<double> total_;
  Nipals nipals_;
};

struct Workspace {
  Subsample subsample;
  Partitioner partitioner;
};

}  // namespace

PartitionWeights weigh_genes(const Experiments& experiments, const double* penalty_factors,
                             const std::vector<PenaltyPair>& penalties, const PartitionPlan& plan,
                             const SolverOptions& options, Runtime& runtime) {
  const Index p = experiments.table.cols;
  const Index n_genes =
      std::clamp<Index>(std::lround(plan.gene_fraction * static_cast<double>(p)), 2, p);
  const Index n_fits = plan.n_subsamples * plan.n_partitions;
  PartitionWeights out{std::vector<float>(penalties.size() * plan.n_subsamples * p),
                       std::vector<Gene>(penalties.size() * n_fits)};
  const double share = 1 / static_cast<double>(plan.n_partitions);
  std::atomic<Index> n_unconverged{0};
  runtime.expect(plan.n_subsamples);
  parallel_for_with<Workspace>(runtime, plan.n_subsamples, [&](Index b, Workspace& workspace) {
    auto& [subsample, partitioner] = workspace;
    RandomStream stream(plan.seed, static_cast<std::uint64_t>(plan.first + b));
    const MatrixView z = subsample.draw(experiments, n_genes, stream, runtime);
    partitioner.load(z, subsample.genes(), penalty_factors);
    for (Index t = 0; t < plan.n_partitions; ++t) {
      const std::vector<CanonicalPair>& fits = partitioner.fit(penalties, options, stream, runtime);
      for (Index g = 0; g < length(fits); ++g) {
        float* means = &out.factors[(g * plan.n_subsamples + b) * p];
        for (const auto& [weights, first] : {std::pair(&fits[g].x_weights, Index{0}),
                                             std::pair(&fits[g].y_weights, partitioner.half())}) {
          for (Index k = 0; k < weights->size(); ++k) {
            means[partitioner.gene(first + weights->index[k])] +=
                static_cast<float>(share * std::abs(weights->value[k]));
          }
          out.support_sizes[g * n_fits + b * plan.n_partitions + t] +=
              static_cast<Gene>(weights->size());
        }
        if (!fits[g].convergence.converged) ++n_unconverged;
      }
      runtime.checkpoint();
    }
    runtime.advance();
  });
  out.n_unconverged = n_unconverged;
  return out;
}

}  // namespace netsift
