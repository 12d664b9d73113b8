// The test and the ranking for some targets, in a table whose first columns are the regulators.
#pragma once

#include "netsift/regulators.hpp"

namespace netsift {

// Lists the pairs whose statistic is at least `threshold` in size.
RegulatorScan scan_targets(const Sample& tested, MatrixView ranked,
                           const Coefficients& among_regulators, GeneRange targets,
                           double threshold, const RegulatorOptions& options, Runtime& runtime);

}  // namespace netsift
