// No LAPACK table is set here, so these also cover the Eigen fallback.
#include <cmath>

#include "check.hpp"
#include "linalg/cholesky.hpp"
#include "linalg/dense.hpp"
#include "linalg/kernels.hpp"
#include "netsift/sample.hpp"

namespace netsift {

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

TEST(an_outer_product_fills_both_triangles) {
  const auto a = test::random_values(5 * 3, 8);
  std::vector<double> out(5 * 5);
  outer_product({a.data(), 5, 3}, out.data());
  for (Index j = 0; j < 5; ++j) {
    for (Index i = 0; i < 5; ++i) {
      const double expected = a[i] * a[j] + a[i + 5] * a[j + 5] + a[i + 10] * a[j + 10];
      CHECK(std::abs(out[i + 5 * j] - expected) < 1e-15);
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
