#include "modules/centroids.hpp"

#include <cmath>

#include "linalg/singles.hpp"
#include "netsift/pair_products.hpp"

namespace netsift {
namespace {

class BySamples final : public Centroids {
 public:
  explicit BySamples(MatrixView z) : n_(z.rows), entries_(z.data, z.column(z.cols)) {}

  float between(Gene a, Gene b) const override {
    return static_cast<float>(dot(&entries_[a * n_], &entries_[b * n_], n_));
  }

  void products(const Gene* candidates, Index n_candidates, const Gene* askers, Index n_askers,
                float* out, std::vector<float>& room) const override {
    room.resize((n_candidates + n_askers) * n_);
    cross_product(gathered(candidates, n_candidates, room.data()),
                  gathered(askers, n_askers, &room[n_candidates * n_]), out);
  }

  void blend(Gene first, float own_weight, Gene second, float other_weight) override {
    for (Index c = 0; c < n_; ++c) entries_[first * n_ + c] *= own_weight;
    add_multiple(other_weight, &entries_[second * n_], &entries_[first * n_], n_);
  }

  void keep(const std::vector<Gene>& groups) override {
    for (Index k = 0; k < length(groups); ++k) {
      if (groups[k] != k) std::copy_n(&entries_[groups[k] * n_], n_, &entries_[k * n_]);
    }
  }

 private:
  SinglesView gathered(const Gene* groups, Index count, float* room) const {
    if (groups[count - 1] - groups[0] == count - 1) return {&entries_[groups[0] * n_], n_, count};
    for (Index k = 0; k < count; ++k) std::copy_n(&entries_[groups[k] * n_], n_, room + k * n_);
    return {room, n_, count};
  }

  Index n_;
  std::vector<float> entries_;
};

// A group keeps the row and the column of its first gene.
class ByProducts final : public Centroids {
 public:
  ByProducts(MatrixView z, Runtime& runtime)
      : size_(z.cols), places_(z.cols), entries_(self_product(z, runtime)) {
    std::iota(places_.begin(), places_.end(), 0);
  }

  float between(Gene a, Gene b) const override { return entries_[places_[a] + places_[b] * size_]; }

  void products(const Gene* candidates, Index n_candidates, const Gene* askers, Index n_askers,
                float* out, std::vector<float>&) const override {
    for (Index k = 0; k < n_askers; ++k) {
      const float* column = &entries_[places_[askers[k]] * size_];
      for (Index c = 0; c < n_candidates; ++c) *out++ = column[places_[candidates[c]]];
    }
  }

  void blend(Gene first, float own_weight, Gene second, float other_weight) override {
    const Index own = places_[first], other = places_[second];
    float* column = &entries_[own * size_];
    for (Index k = 0; k < size_; ++k) {
      column[k] = own_weight * column[k] + other_weight * entries_[k + other * size_];
    }
    column[own] = own_weight * column[own] + other_weight * column[other];
    for (const Index k : places_) entries_[own + k * size_] = column[k];
  }

  void keep(const std::vector<Gene>& groups) override {
    for (Index k = 0; k < length(groups); ++k) places_[k] = places_[groups[k]];
    places_.resize(groups.size());
  }

 private:
  Index size_;
  std::vector<Index> places_;
  std::vector<float> entries_;
};

class Consensus final : public Centroids {
 public:
  Consensus(const std::vector<MatrixView>& tables, Runtime& runtime) {
    for (const MatrixView z : tables) parts_.push_back(centroids_of({z}, runtime));
  }

  float between(Gene a, Gene b) const override {
    float product = parts_[0]->between(a, b);
    for (const auto& part : parts_) product = agreed(product, part->between(a, b));
    return product;
  }

  void products(const Gene* candidates, Index n_candidates, const Gene* askers, Index n_askers,
                float* out, std::vector<float>& room) const override {
    parts_[0]->products(candidates, n_candidates, askers, n_askers, out, room);
    std::vector<float> own(n_candidates * n_askers);
    for (Index k = 1; k < length(parts_); ++k) {
      parts_[k]->products(candidates, n_candidates, askers, n_askers, own.data(), room);
      std::transform(own.begin(), own.end(), out, out, agreed);
    }
  }

  void blend(Gene first, float own_weight, Gene second, float other_weight) override {
    for (const auto& part : parts_) part->blend(first, own_weight, second, other_weight);
  }

  void keep(const std::vector<Gene>& groups) override {
    for (const auto& part : parts_) part->keep(groups);
  }

 private:
  static float agreed(float a, float b) {
    return a * b <= 0 ? 0 : std::abs(a) < std::abs(b) ? a : b;
  }

  std::vector<std::unique_ptr<Centroids>> parts_;
};

}  // namespace

std::unique_ptr<Centroids> centroids_of(const std::vector<MatrixView>& tables, Runtime& runtime) {
  if (tables.size() > 1) return std::make_unique<Consensus>(tables, runtime);
  const MatrixView z = tables.front();
  if (products_are_worth_storing(z.rows, z.cols)) return std::make_unique<ByProducts>(z, runtime);
  return std::make_unique<BySamples>(z);
}

}  // namespace netsift
