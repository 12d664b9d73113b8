// The sums over the samples for all pairs between two short lists of genes.
#pragma once

#include <cmath>
#include <numeric>

#include "linalg/singles.hpp"
#include "netsift/rates.hpp"

namespace netsift {

inline constexpr Index kGenesPerTile = 256;

inline std::vector<Gene> listed(Gene first, Gene last) {
  std::vector<Gene> genes(last - first);
  std::iota(genes.begin(), genes.end(), first);
  return genes;
}

class Rates::Tile {
 public:
  void fill(const Rates& rates, const std::vector<Gene>& rows, const std::vector<Gene>& cols) {
    rates_ = &rates;
    rows_ = rows;
    cols_ = cols;
    if (const PairSums& sums = rates.data_.pair_sums; sums.n_rows > 0) {
      look_up(sums.products, products_);
      look_up(sums.informations, informations_);
      look_up(sums.fourths, fourths_);
      return;
    }
    multiply(rates.data_.held.reliabilities.data, informations_);
    multiply(rates.data_.held.scores.data, products_);
    for (std::vector<float>* copy : {&left_, &right_}) {
      for (float& entry : *copy) entry *= entry;
    }
    multiply(nullptr, fourths_);
  }

  // Of the scores. It is zero for a gene that does not vary.
  double correlation(Index row, Index col) const {
    return products_[at(row, col)] / lengths(row, col);
  }

  // What the samples themselves show of the widening below.
  double tail_factor(Index row, Index col) const {
    const double fourth = fourths_[at(row, col)] / (lengths(row, col) * lengths(row, col));
    return heavy_tail_factor(fourth, correlation(row, col), rates_->data_.n_samples);
  }

  // What the variance of a correlation is multiplied by: where some samples vary more in all genes,
  // where the two genes are most reliable in the same samples, or where a few carry their product.
  double widening(Index row, Index col) const {
    const Index n = rates_->data_.n_samples;
    const double means =
        rates_->mean_reliabilities_[rows_[row]] * rates_->mean_reliabilities_[cols_[col]];
    const double expected =
        informations_[at(row, col)] / std::max(static_cast<double>(n) * means, 1e-300);
    return std::max({rates_->least_widening_, expected, tail_factor(row, col)});
  }

  double statistic(Index row, Index col) const {
    const double r = correlation(row, col) - rates_->trace(rows_[row], cols_[col]);
    const double chi_square = correlation_chi_square(r * r, rates_->data_.dof - 1);
    const double error =
        rates_->data_.least_error * informations_[at(row, col)] / lengths(row, col);
    const double lasting = static_cast<double>(rates_->data_.dof) * error * error;
    return std::copysign(std::sqrt(chi_square / std::max(widening(row, col), lasting)), r);
  }

  RatePair pair(Index row, Index col, double statistic) const {
    const double sum = products_[at(row, col)];
    const Moments sums{rates_->dof_factor_ * sum, informations_[at(row, col)]};
    return {rows_[row], cols_[col], statistic, rates_->covariance(rows_[row], cols_[col], sums),
            sum * sum / std::max<double>(fourths_[at(row, col)], 1e-300)};
  }

 private:
  Index at(Index row, Index col) const { return row + col * length(rows_); }

  double lengths(Index row, Index col) const {
    return std::max(rates_->lengths_[rows_[row]] * rates_->lengths_[cols_[col]], 1e-100);
  }

  void look_up(const float* sums, std::vector<float>& out) const {
    out.clear();
    for (const Gene k : cols_) {
      for (const Gene i : rows_) out.push_back(sums[rates_->data_.pair_sums.place(i, k)]);
    }
  }

  // Without a table, of the columns that were last gathered.
  void multiply(const float* table, std::vector<float>& out) {
    const Index n = rates_->data_.n_samples;
    for (auto [genes, copy] : {std::pair(&rows_, &left_), std::pair(&cols_, &right_)}) {
      copy->resize(n * length(*genes));
      for (Index k = 0; table && k < length(*genes); ++k) {
        std::copy_n(table + (*genes)[k] * n, n, copy->data() + k * n);
      }
    }
    out.resize(rows_.size() * cols_.size());
    cross_product(SinglesView{left_.data(), n, length(rows_)}, {right_.data(), n, length(cols_)},
                  out.data());
  }

  const Rates* rates_ = nullptr;
  std::vector<Gene> rows_, cols_;
  std::vector<float> left_, right_, products_, informations_, fourths_;
};

}  // namespace netsift
