// No LAPACK table is set here, so these also cover the Eigen fallback.
#include <cmath>

#include "check.hpp"
#include "linalg/cholesky.hpp"
#include "linalg/kernels.hpp"
#include "netsift/sample.hpp"

namespace netsift {

TEST(vector_kernels_agree_with_the_baseline_at_every_length) {
  const Kernels& plain = baseline_kernels();
  const Kernels& chosen = kernels();
  for (Index n = 0; n < 70; ++n) {
    const auto x = test::random_values(n, 1);
    const auto y = test::random_values(n, 2);
    CHECK(std::abs(plain.dot(x.data(), y.data(), n) - chosen.dot(x.data(), y.data(), n)) < 1e-13);

    auto sum = y;
    chosen.axpy(0.7, x.data(), sum.data(), n);
    for (Index i = 0; i < n; ++i) CHECK(std::abs(sum[i] - y[i] - 0.7 * x[i]) < 1e-15);

    for (Index count = 0; count < 11; ++count) {
      const auto weights = test::random_values(count, 3);
      std::vector<const double*> columns;
      for (Index k = 0; k < count; ++k) columns.push_back(k % 3 ? x.data() : y.data());
      std::vector<double> expected(n, 9), actual(n, 9);
      plain.combine(columns.data(), weights.data(), count, expected.data(), n);
      chosen.combine(columns.data(), weights.data(), count, actual.data(), n);
      for (Index i = 0; i < n; ++i) CHECK(std::abs(expected[i] - actual[i]) < 1e-14);
    }

    const auto matrix = test::random_values(n * 19, 7);
    std::vector<double> products(19);
    chosen.project({matrix.data(), n, 19}, x.data(), products.data());
    for (Index j = 0; j < 19; ++j) {
      CHECK(std::abs(products[j] - plain.dot(matrix.data() + j * n, x.data(), n)) < 1e-13);
    }

    std::vector<double> bounds(n);
    for (Index i = 0; i < n; ++i) bounds[i] = i % 5 ? std::abs(y[i]) : kInfinity;
    for (const double factor : {0.0, 0.8}) {
      std::vector<Gene> expected(n), actual(n);
      expected.resize(plain.find_exceeding(x.data(), factor, bounds.data(), n, expected.data()));
      actual.resize(chosen.find_exceeding(x.data(), factor, bounds.data(), n, actual.data()));
      CHECK(expected == actual);
    }
  }
}

TEST(cholesky_solves_after_any_mix_of_updates) {
  constexpr Index kRows = 60, kSize = 30;
  const auto z = test::random_values(kRows * kSize, 4);
  const auto q = [&](Index i, Index j) {
    return kernels().dot(&z[i * kRows], &z[j * kRows], kRows);
  };
  UpdatableCholesky factor;
  std::vector<Index> members;
  RandomStream stream(5, 0);
  for (int round = 0; round < 400; ++round) {
    const auto pick = static_cast<Index>(stream.below(kSize));
    const auto place = std::find(members.begin(), members.end(), pick);
    if (place != members.end()) {
      factor.remove(place - members.begin());
      members.erase(place);
    } else {
      std::vector<double> column;
      for (const Index member : members) column.push_back(q(member, pick));
      factor.solve_lower(column.data());
      factor.append(column.data(),
                    q(pick, pick) - kernels().dot(column.data(), column.data(), length(column)));
      members.push_back(pick);
    }
    const auto right = test::random_values(length(members), round);
    auto x = right;
    factor.solve_lower(x.data());
    factor.solve_upper(x.data());
    for (Index i = 0; i < length(members); ++i) {
      double product = 0;
      for (Index j = 0; j < length(members); ++j) product += q(members[i], members[j]) * x[j];
      CHECK(std::abs(product - right[i]) < 1e-10);
    }
  }
}

TEST(stored_and_on_demand_correlations_agree_across_tiles) {
  constexpr Index kRows = 9, kGenes = 600;
  const auto values = test::random_values(kRows * kGenes, 6);
  Runtime runtime(2);
  Sample stored(GramStorage::kStored), on_demand(GramStorage::kOnDemand);
  stored.assign({values.data(), kRows, kGenes}, runtime);
  on_demand.assign({values.data(), kRows, kGenes}, runtime);
  for (Gene j = 0; j < kGenes; j += 7) {
    CHECK(std::abs(stored.correlation().at(j, j) - 1) < 1e-14);
    for (Gene i = 0; i < kGenes; ++i) {
      CHECK(stored.correlation().at(i, j) == stored.correlation().at(j, i));
      CHECK(std::abs(stored.correlation().at(i, j) - on_demand.correlation().at(i, j)) < 1e-14);
    }
  }
}

TEST(a_row_drawn_twice_counts_as_two_rows) {
  const std::vector<double> table{1, 4, 2, 3, 0, 5};
  const std::vector<double> written_out{1, 1, 4, 2, 3, 3, 0, 5};
  Runtime runtime;
  Sample drawn, plain;
  drawn.assign({table.data(), 3, 2}, {{0, 2}, {1, 1}, {2, 1}}, runtime);
  plain.assign({written_out.data(), 4, 2}, runtime);
  CHECK(std::abs(drawn.correlation().at(0, 1) - plain.correlation().at(0, 1)) < 1e-15);
}

}  // namespace netsift
