"""How much the results depend on each constant of the statistical code that is not derived.

A copy of the source is built in which each of them can be set from the environment.
"""

import json
import os
import pickle
import re
import shutil
import site
import subprocess
import sys
import tempfile
from collections.abc import Collection
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from typing import NamedTuple

import numpy as np

from bench.harness import Settings
from bench.panels import draw_panels

_ROOT = Path(__file__).parents[1]
# By panel, and then by the name of the file.
_CONSTANTS = {
    "infer": {
        "factor_count.cpp": "kFolds kToleratedVariance kNoticedVariance kStandardErrors "
        "kMostGenesWorth kCreditForANeighbor",
        "neighbor_choices.hpp": "kMostNeighbors",
        "neighbor_choices.cpp": "kCandidatesAtFirst kCandidatesPerCount",
        "src/factors/factors.cpp": "kRelatedFdr",
        "null_spread.cpp": "kFewestGenesPerClass kMostGenesCompared kWindow kPriorPairs",
        "leave_one_out.hpp": "kChance",
        "_sample_check.py": "_LARGEST_GROUP _CHANCE",
        "_replicates.py": "_FEWEST_INFORMATIVE_GENES",
    },
    "gaps": {"gaps.cpp": "kSweepsPerRound kMostRounds kMostNeighbors kNeighborFdr"},
    "near-duplicates": {"_sample_check.py": "_AMONG_REPLICATES _AMONG_SOME _OF_A_LONE_PAIR"},
    "BINCO": {
        "_binco_search.py": "_HIGHEST_CORRELATION _HOPELESS_VALLEY",
        "_null_fit.py": "_FEWEST_EDGES_IN_RANGE _N_STRETCHES",
        "_confirmation.py": "_UNREMARKABLE _TOLERATED_SHARE_OF_FDR",
        "_binco_fit.py": "_MOST_CHANCE_TO_FORECAST",
        "auto.py": "_LEAST_SHARE _FEWEST_EDGES_FOR_A_U",
    },
    "regulators": {
        "regulators/scan.cpp": "kCandidatesByTest kLeastFrequency kPriorRegulators "
        "kLeastRobustSize",
        "half_samples.cpp": "kLowestWeight kPlaces",
        "src/factors/factors.cpp": "kMostKeptOfStrong",
        "_find_regulators.py": "_LARGEST_RANKED_RESIDUAL",
    },
    "compare": {
        "condition_refits.cpp": "kChancePairsPerGene kSamplesPerGivenGene kMostNeighbors",
        "_candidate_pairs.py": "CLEAR_STATISTIC _FAVOURED_PER_CLEAR_EDGE",
        "significance/_differences.py": "_CHOSEN_BY_CHANCE _ABSORBED_SAMPLES",
        "_overall_test.py": "_SMALLEST_VARIANCE",
    },
    "timecourse": {
        "lagged_test.cpp": "kMostRegulators kChancePerTarget kLongestRun",
        "_lagged_test.py": "_LEAST_WEIGHT_TO_TEST _TOLERATED_MEMORY",
        "_curves.py": "_CHANCE_OF_A_CURVE",
    },
    "modules": {
        "_correlated.py": "_FEWEST_GENES_OF_A_FACTOR _SHAPES_A_FACTOR _CLEARLY _MOST_LOSS "
        "_LARGEST_SHARE",
        "_searched.py": "_CLEAR_DROP _GENERAL_SHARE",
        "_found.py": "WORTH_REPORTING SAME_MODULE",
        "modules/_stability.py": "_N_ROUNDS _N_SHUFFLES_FOR_MANY _SHARE",
        "tightness.cpp": "kStarts kSteps",
    },
    "sparse CCA": {
        "_ensemble.py": "N_VOTERS _N_PENALTIES _FEWEST_SELECTED _MOST_CANDIDATES",
        "_communities.py": "_BACKGROUND",
        "_scca_search.py": "_MOST_WEAK_IN_A_ROW",
        "knorm.cpp": "kRounds kSubsetSize kSubsetsPerChunk kGeneShrinkage kLeastShrinkage",
    },
    "counts": {
        "directness.cpp": "kMostCandidates kOnAPath kExplained kMeasured",
        "gene_matrix.hpp": "kModelError",
        "src/rates/rates.cpp": "kLeastSlope kLeastOwnShare",
        "traces.cpp": "kFirstSamples",
        "rate_sums.hpp": "kReferenceGenes",
        "gene_fit.cpp": "kPriorPrecision kClasses",
        "_rate_test.py": "_WEAKEST_LINK _FEWEST_CARRIERS",
    },
    "depths": {"_depths.py": "_MOST_CELLS _MOST_GENES _MOST_PROGRAMMES _ROUNDS"},
    "cell types": {
        "cell_types.cpp": "kMostComponents kCellsPerComponent kFewestMarkers kRounds",
        "valley.hpp": "kFewestCells",
        "valley.cpp": "kHighestValley kClear",
        "rate_factors.cpp": "kFreeNeighbors kClearEnd kFewestGenesOfAFactor kFewest "
        "kGenesWorthOfAFactor kHalfCounted",
    },
    "differences of counts": {
        "_rate_differences.py": "_SHARE_OF_PERMUTATIONS",
        "_contrasts.py": "_MOST_UNITS CLEAR_POOLED _FAINTEST",
    },
}


class Constant(NamedTuple):
    panel: str
    file: str
    name: str

    @property
    def variable(self) -> str:
        return re.sub(r"\W", "_", f"NETSIFT_{self.file}_{self.name}")


def _make_settable(source: Path, constant: Constant) -> None:
    """Let the environment halve or double a constant, or its odds if it is below 1."""
    (path,) = source.rglob(constant.file)
    name, text = constant.name, path.read_text()
    if path.suffix == ".py":
        factor = f'float(__import__("os").environ.get("{constant.variable}", 1))'
        scaled = "type(x)(x * f if x >= 1 else x * f / (1 - x + x * f))"
        pattern, new = (
            rf"(?m)^{name} = ([^#\n]+)",
            rf"{name} = (lambda x, f: {scaled})(\1, {factor})",
        )
    else:
        given = f'std::getenv("{constant.variable}")'
        scaled = "[](double x, double f) { return x >= 1 ? x * f : x * f / (1 - x + x * f); }"
        pattern = rf"constexpr (\w+) {name} = ([^;]+);"
        new = rf"static const \1 {name} = {scaled}(\2, {given} ? std::atof({given}) : 1);"
        text = f"#include <cstdlib>\n{text}"
    text, count = re.subn(pattern, new, text)
    if count != 1:
        raise RuntimeError(f"{constant.file} has no constant {name}")
    path.write_text(text)


def _build(folder: Path, constants: list[Constant]) -> Path:
    source, target = folder / "source", folder / "installed"
    for name in "cpp", "python":
        shutil.copytree(_ROOT / name, source / name, ignore=shutil.ignore_patterns("__pycache__"))
    for name in "CMakeLists.txt", "pyproject.toml", "README.md", "LICENSE":
        shutil.copy(_ROOT / name, source)
    shutil.rmtree(source / "cpp" / "tests")
    for constant in constants:
        _make_settable(source, constant)
    # This size must be known to the compiler, so it gets room for twice the neighbours.
    sized = source / "cpp/src/factors/factor_count.cpp"
    sized.write_text(sized.read_text().replace("kSize = kMostNeighbors + 2", "kSize = 18"))
    options = "--quiet", "--no-build-isolation", "--no-deps", "--target", target
    subprocess.run([sys.executable, "-m", "pip", "install", *options, source], check=True)
    return target


def _score(installed: Path, panel: Path, changes: dict[str, str]) -> np.ndarray:
    """Designs x (FDR, true findings). Without the site hooks, an editable install stays unseen."""
    paths = os.pathsep.join(map(str, [installed, _ROOT, *site.getsitepackages()]))
    environment = os.environ | changes | {"PYTHONPATH": paths, "OPENBLAS_NUM_THREADS": "1"}
    command = [sys.executable, "-S", "-m", "bench.panels", panel]
    return np.array(json.loads(subprocess.check_output(command, env=environment)))


def halved_and_doubled(settings: Settings, only: Collection[str] = _CONSTANTS) -> None:
    """The mean FDR and the true findings, as a share of the default's, at half and at double."""
    constants = [
        Constant(panel, file, name)
        for panel, files in _CONSTANTS.items()
        if panel in only
        for file, names in files.items()
        for name in names.split()
    ]
    with tempfile.TemporaryDirectory() as name, ThreadPoolExecutor(settings.threads) as pool:
        folder = Path(name)
        panels, installed = draw_panels(), _build(folder, constants)
        for title in only:
            (stored := folder / title).write_bytes(pickle.dumps(panels[title]))
            default = _score(installed, stored, {})
            print(f"  {title}: FDR {default[:, 0].mean():.3f} by default", flush=True)
            for constant in [c for c in constants if c.panel == title][
                : 1 if settings.quick else None
            ]:
                changes = ({constant.variable: factor} for factor in ("0.5", "2"))
                runs = [pool.submit(_score, installed, stored, each) for each in changes]
                cells = (
                    f"{x[:, 0].mean():.3f}, {(x[:, 1] / default[:, 1]).mean():4.0%}"
                    for x in (run.result() for run in runs)
                )
                print(f"    {constant.name:28}{'    '.join(cells)}    {constant.file}", flush=True)
