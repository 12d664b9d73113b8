"""The commands, options and files that the first release did not have."""

import json
from pathlib import Path

import numpy as np
import pandas as pd
from click.testing import CliRunner

from netsift import load_example, prepare
from netsift.cli import main


def netsift(line):
    result = CliRunner().invoke(main, line.split(), catch_exceptions=False)
    assert result.exit_code == 0, result.output
    return result.output


def table(path, columns):
    read = pd.read_csv(path, sep="\t")
    assert set(columns.split()) <= set(read), path
    return read


example = prepare(load_example(), top=60)
example.metadata.join(example.data).rename_axis("sample").to_csv("arrays.csv")
genes = list(example.data)
assert "lineage" in netsift("inspect arrays.csv")
netsift("check arrays.csv --top 20 --method edge-test --n-twins 1")

rng = np.random.default_rng(0)
counts = pd.DataFrame(rng.poisson(rng.lognormal(5, 1, 60), (40, 60))).add_prefix("g")
counts.assign(dose=[1, 2, 5, 9] * 10).rename_axis("sample").rename("s{}".format).to_csv("raw.csv")
netsift(
    "infer raw.csv --covariate dose:categorical --top 20 --method edge-test --keep-factors -o i"
)
adjustments = json.loads(Path("i/run.json").read_text())["adjustments"]
assert (adjustments["counts"], adjustments["lost_dof"]) == ("bulk", 3)

Path("regulators.txt").write_text("\n".join(genes[:10]))
netsift("regulators arrays.csv --regulators regulators.txt --n-resamples 5 -o r")
table("r/edges.tsv", "source target weight q_value score")
table("r/ranking.tsv", "source target score")
table("r/nodes.tsv", "gene degree regulator n_targets")
assert set(table("r/adjacencies.tsv", "TF target importance")["TF"]) <= set(genes[:10])
assert Path("r/regulons.gmt").is_file()

Path("sets.gmt").write_text("\t".join(["most", "", *genes[:40]]) + "\n")
netsift(
    "compare arrays.csv --by lineage --top 15 --mu 2 --gene-sets sets.gmt --n-permutations 20 "
    "--n-resamples 4 --n-count-permutations 2 -o c"
)
table("c/edges.tsv", "condition source target weight partial_correlation q_value status")
table("c/differential.tsv", "source target q_value difference weight_B partial_B low_B high_T")
table("c/rewired_genes.tsv", "gene statistic p_value q_value")
table("c/rewired_sets.tsv", "gene_set n_genes statistic p_value q_value")
table("c/consensus.tsv", "source target weight")
table("c/permutation_counts.tsv", "permutation only_B only_T")
table("c/enrichment.tsv", "gene_set edges_of edges p_value q_value")

netsift("simulate timecourse --n-genes 10 --n-times 10 --n-replicates 6 -o series")
netsift("timecourse series/expression.tsv --time time --lags 2 --method adaptive -o t")
table("t/edges.tsv", "source target weight lag")

netsift("modules arrays.csv --method correlation --validate arrays.csv -o m")
assert len(table("m/eigengenes.tsv", "sample module_1")) == 128
table("m/membership.tsv", "gene module nearest membership")
table("m/traits.tsv", "module trait n_samples correlation p_value q_value highest")
table("m/preservation.tsv", "module n_genes density expected z_score p_value q_value")
table("m/profiles.tsv", "module gene")
