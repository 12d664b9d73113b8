"""The commands, with the columns and keys of the files that they write."""

import json
from pathlib import Path

import pandas as pd
from click.testing import CliRunner

from netsift.cli import main

RUN = {"format_version", "netsift_version", "result", "directed", "files", "method", "reason"}
RUN |= {"assumptions", "fdr", "parameters", "seed", "diagnostics", "command", "input", "warnings"}


def netsift(line, status=0):
    result = CliRunner().invoke(main, line.split(), catch_exceptions=False)
    assert result.exit_code == status, result.output


def table(path, columns):
    read = pd.read_csv(path, sep="\t")
    assert set(columns.split()) <= set(read), path
    return read


def record(folder, result):
    run = json.loads(Path(folder, "run.json").read_text())
    assert set(run) >= RUN and run["result"] == result
    assert {"report.html", "network.graphml", "edges.tsv", "nodes.tsv"} <= set(run["files"])
    assert all(Path(folder, name).is_file() for name in run["files"])
    return run


netsift("simulate hub --n-genes 16 --n-samples 200 --seed 1 -o hub")
truth = table("hub/truth.tsv", "source target weight")
Path("sets.gmt").write_text("\t".join(["linked", "", *truth["target"][:6]]) + "\n")
netsift("infer hub/expression.tsv --method edge-test --fdr 0.1 --gene-sets sets.gmt --threads 1 -q")
edges = table("netsift-results/edges.tsv", "source target weight statistic p_value q_value")
assert len(edges.merge(truth, on=["source", "target"])) > len(edges) / 2
assert len(table("netsift-results/nodes.tsv", "gene degree")) == 16
table("netsift-results/enrichment.tsv", "gene_set set_size edges expected p_value q_value")
assert record("netsift-results", "network")["fdr"] == 0.1

netsift("simulate conditions --n-genes 12 -o two")
table("two/condition_truth.tsv", "condition source target weight")
netsift("compare two/expression.tsv --by condition --top 10 --permutations 20 --resamples 5 -o c")
table("c/edges.tsv", "condition source target weight frequency status")
table("c/differential.tsv", "source target difference q_value weight_c1 weight_c2")
assert len(table("c/nodes.tsv", "gene degree degree_c1 degree_c2")) == 10
assert {"conditions", "p_value", "penalties"} <= set(record("c", "comparison"))

netsift("simulate timecourse --n-genes 10 --n-times 10 --n-replicates 6 -o series")
netsift("timecourse series/expression.tsv --time time --replicate replicate --n-resamples 5 -o t")
table("t/edges.tsv", "source target weight frequency q_value")
table("t/ranking.tsv", "source target score weight q_value")
table("t/nodes.tsv", "gene degree self_effect")
assert record("t", "network")["directed"]

netsift("simulate modules --n-genes 30 --n-experiments 20 --n-replicates 2 --n-modules 1 -o groups")
netsift("modules groups/expression.tsv --experiment experiment --n-modules 1 -o m")
assert set(table("m/modules.tsv", "module gene stability")["module"]) == {1}
table("m/nodes.tsv", "gene degree module")
assert record("m", "modules")["fdr"] is None

netsift("info")
netsift("compare hub/expression.tsv --by nothing -o none", status=1)
netsift("infer hub/expression.tsv --method nothing", status=2)
