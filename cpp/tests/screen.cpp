#include "linalg/screen.hpp"

#include <cmath>

#include "check.hpp"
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

}  // namespace netsift
