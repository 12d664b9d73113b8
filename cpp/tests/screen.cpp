#include "linalg/screen.hpp"

#include <cmath>

#include "check.hpp"
#include "linalg/coarse_gram.hpp"
#include "netsift/sample.hpp"

namespace netsift {

TEST(the_screen_misses_no_product_that_just_exceeds_its_bar) {
  for (const Index n : {3, 4, 17, 200, 1001}) {
    constexpr Index kGenes = 53;
    const auto values = test::random_values(n * kGenes, n);
    Runtime runtime;
    Sample sample(GramStorage::kOnDemand);
    sample.assign({values.data(), n, kGenes}, runtime);
    const Screen* screen = sample.correlation().screen();
    CHECK((screen != nullptr) == (kernels().screen != nullptr));
    if (!screen) return;

    // Probe t has its bar a hair under its product with gene t.
    const MatrixView z = sample.standardized();
    const std::vector<double> bounds(kGenes, 0.5);
    std::vector<Probe> probes(kGenes);
    std::vector<Probe*> batch;
    for (Index t = 0; t < kGenes; ++t) {
      Probe& probe = *batch.emplace_back(&probes[t]);
      probe.direction = test::random_values(n, 100 + t);
      if (t % 5 == 0) probe.direction.assign(z.column(t), z.column(t + 1));
      probe.bounds = bounds.data();
      probe.bar = 2 * std::abs(kernels().dot(z.column(t), probe.direction.data(), n)) * (1 - 1e-12);
    }
    Screen::Workspace workspace;
    screen->scan(batch, screen->share(bounds), workspace);
    for (const Probe& probe : probes) {
      for (Gene i = 0; i < kGenes; ++i) {
        const double product = kernels().dot(z.column(i), probe.direction.data(), n);
        const auto& listed = probe.found.index;
        const Index place = std::find(listed.begin(), listed.end(), i) - listed.begin();
        if (place == length(listed)) {
          CHECK(std::abs(product) <= probe.bar / 2);
        } else {
          CHECK(std::abs(product - probe.found.value[place]) < 1e-12);
          CHECK(std::abs(product) > probe.bar / 2 - 1e-4 * static_cast<double>(n));
        }
      }
    }
  }
}

TEST(a_coarse_product_is_within_its_margin_and_misses_nothing) {
  constexpr Index kRows = 4, kGenes = 1100;  // so few rows make many correlations near 1
  const auto values = test::random_values(kRows * kGenes, 1);
  Runtime runtime(2);
  Sample sample(GramStorage::kStored);
  sample.assign({values.data(), kRows, kGenes}, runtime);
  const GramSource& gram = sample.correlation();
  CoarseGram coarse;
  coarse.assign({gram.stored(), kGenes, kGenes}, runtime);

  std::vector<double> bounds(kGenes, 0.7);
  for (Index i = 0; i < 300; ++i) bounds[i] = i % 7 == 0 ? kInfinity : static_cast<double>(i % 5);
  bounds[900] = 0.01;
  CoarseBounds coarse_bounds;
  coarse_bounds.assign(bounds);

  for (const Index n_terms : {Index{0}, Index{1}, Index{9}, CoarseGram::kMostTerms}) {
    SparseVector v;
    for (const double value : test::random_values(n_terms, 2)) {
      const auto i = static_cast<Gene>(v.size());
      v.push(i, std::copysign(value, gram.at(i, 0)));  // the worst case for overflow in row 0
    }
    std::vector<std::int16_t> weights(n_terms), product(coarse.padded_size());
    const CoarseScale scale = CoarseGram::round(v, weights.data());
    coarse.multiply(v, weights.data(), 0, length(product), product.data());
    std::vector<std::uint64_t> marks;
    std::vector<double> refined(kGenes);
    for (Gene i = 0; i < kGenes; ++i) {
      const double exact = gram.inner(i, v);
      CHECK(std::abs(exact - scale.unit * product[i]) <= scale.unit * scale.margin);
      coarse.refine(v, &i, 1, refined.data());
      CHECK(std::abs(refined[i] - exact) < 1e-10);
      const double bar = bounds[i] > 0 ? std::abs(exact) / bounds[i] * (1 - 1e-12) : 1e9;
      coarse_bounds.mark(product.data(), scale, bar, marks);
      CHECK((marks[i / 64] >> i % 64 & 1) == (bounds[i] < kInfinity));
    }
  }
}

}  // namespace netsift
