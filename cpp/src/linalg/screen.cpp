#include "linalg/screen.hpp"

#include <cmath>
#include <functional>

namespace netsift {
namespace {

// What a unit length becomes. By Cauchy-Schwarz, no partial sum of products then leaves 32 bits.
constexpr double kScale = 32000;

std::int16_t rounded(double x) { return static_cast<std::int16_t>(x + std::copysign(0.5, x)); }

Index round_up(Index count, Index multiple) { return (count + multiple - 1) / multiple * multiple; }

}  // namespace

Screen::Screen(MatrixView z)
    : z_(z), depth_((z.rows + 1) / 2), panels_(round_up(z.cols, kScreenGenes) * 2 * depth_) {
  // Rounding moves each vector by at most `shift`. The last term covers the comparison in float.
  const double shift = std::sqrt(static_cast<double>(z.rows)) / 2;
  margin_ = static_cast<std::int32_t>((2 * kScale + shift) * shift + 1e-6 * kScale * kScale);
  for (Index j = 0; j < z.cols; ++j) {
    const Index lane = j % kScreenGenes;
    std::int16_t* first = &panels_[(j - lane) * 2 * depth_ + 2 * lane];
    for (Index i = 0; i < z.rows; ++i) {
      first[i / 2 * 2 * kScreenGenes + i % 2] = rounded(kScale * z(i, j));
    }
  }
}

// Enough probes to share each read of the panels, where those do not stay in the cache.
Index Screen::batch_size() const { return panels_.size() < (1 << 18) ? 16 : 48; }

std::vector<float> Screen::share(const std::vector<double>& bounds) const {
  std::vector<float> shared(z_.cols, 1);
  std::transform(bounds.begin(), bounds.end(), shared.begin(),
                 [](double bound) { return static_cast<float>(bound); });
  shared.resize(round_up(z_.cols, kScreenGenes), std::numeric_limits<float>::infinity());
  return shared;
}

void Screen::scan(const std::vector<Probe*>& probes, const std::vector<float>& shared,
                  Workspace& workspace) const {
  auto& [directions, limits, units, hits, ranked] = workspace;
  const Index count = round_up(length(probes), kScreenProbes);
  directions.assign(count * 2 * depth_, 0);
  limits.assign(count, std::numeric_limits<float>::infinity());
  units.resize(count);
  hits.resize(count * kScreenGenes);
  for (Index t = 0; t < length(probes); ++t) {
    Probe& probe = *probes[t];
    probe.found.clear();
    const double* r = probe.direction.data();
    const double size = std::sqrt(kernels().dot(r, r, z_.rows));
    if (size < 1e-100) continue;
    const double scale = kScale / size;
    for (Index i = 0; i < z_.rows; ++i) directions[t * 2 * depth_ + i] = rounded(scale * r[i]);
    units[t] = size / (kScale * kScale);
    limits[t] = static_cast<float>(std::min(1e30, probe.bar * probe.least / units[t]));
  }

  const auto screen = kernels().screen;
  const ScreenBatch batch{directions.data(), limits.data(), count, depth_, margin_};
  for (Index first = 0; first < z_.cols; first += kScreenGenes) {
    const Index n_hits = screen(&panels_[first * 2 * depth_], &shared[first], batch, hits.data());
    for (Index k = 0; k < n_hits; ++k) {
      const auto [t, lane, product] = hits[k];
      probes[t]->found.push(static_cast<Gene>(first + lane), units[t] * product);
    }
  }
  for (Index t = 0; t < length(probes); ++t) trim(*probes[t], units[t] * margin_, workspace);
}

// Applies the probe's own bounds, and its limit on their number.
void Screen::trim(Probe& probe, double error, Workspace& workspace) const {
  auto& ranked = workspace.ranked;
  ranked.clear();
  for (Index k = 0; k < probe.found.size(); ++k) {
    const Gene i = probe.found.index[k];
    const double reach = (std::abs(probe.found.value[k]) + error) / probe.bounds[i];
    if (reach > probe.bar) ranked.emplace_back(reach, i);
  }
  if (length(ranked) > probe.most) {
    std::nth_element(ranked.begin(), ranked.begin() + probe.most, ranked.end(), std::greater());
    probe.bar = ranked[probe.most].first;
    ranked.resize(probe.most);
  }
  probe.found.clear();
  for (const auto& [reach, i] : ranked) probe.found.push(i, 0);
  refresh(probe);
}

void Screen::refresh(Probe& probe) const {
  kernels().project_some(z_, probe.found.index.data(), probe.found.size(), probe.direction.data(),
                         probe.found.value.data());
}

}  // namespace netsift
