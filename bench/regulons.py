"""R7 and R8: regulators in single cells, and with a prior. And activity, beside decoupler."""

import warnings

import numpy as np
import pandas as pd
from scipy import sparse
from sklearn.metrics import average_precision_score, roc_auc_score

import netsift
from bench.harness import (
    Settings,
    area_under_precision_recall,
    data_path,
    dataset,
    gene_sets,
    race,
    true_pairs,
    verdict,
)

_ENDS = ["source", "target"]
# GENIE3, PIDC and DeepSEM, from Table 1 of Zhu and Slonim's paper on DAZZLE.
_PEERS = {
    "hhep": {"string": (1.86, 1.90, 1.82), "nonspecific": (1.01, 1.20, 1.41)},
    "mdc": {"string": (1.72, 1.58, 1.68), "nonspecific": (1.56, 1.65, 1.93)},
    "mhsc_l": {"string": (7.02, 6.72, 7.47), "nonspecific": (2.78, 2.91, 3.01)},
}
_N_FOLDS = 5
_FEWEST_TARGETS = 5  # of a regulator whose AUROC counts


def _found(folder: str, settings: Settings, **options: object) -> netsift.Network:
    regulators = data_path(f"{folder}/regulators.txt").read_text().split()
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", netsift.DataWarning)  # of replicates and absent regulators
        return netsift.find_regulators(
            dataset(f"{folder}/expression.csv.gz").data,
            regulators,
            n_jobs=settings.threads,
            **options,
        )


def _as_in_beeline(name: str, genes: list[str]) -> "pd.Series[int]":
    """The pairs of a truth's sources and all its genes."""
    labels = true_pairs(name, pd.Index(genes))
    source, target = (labels.index.get_level_values(k) for k in (0, 1))
    sources, targets = source[labels == 1], target[labels == 1]
    return labels[source.isin(sources) & target.isin([*sources, *targets])]


def single_cells(settings: Settings) -> None:
    """The area under the precision-recall curve over that of chance, as in BEELINE."""
    ahead = np.zeros(2, int)
    for name, truths in _PEERS.items():
        network = _found(f"beeline/{name}", settings)
        for truth, peers in truths.items():
            labels = _as_in_beeline(f"beeline/{name}/truth_{truth}.tsv", network.genes)
            ratio = area_under_precision_recall(network.ranking, labels) / labels.mean()
            ahead += [ratio > max(peers[:2]), round(ratio, 2) > peers[2]]
            print(f"  {name:7}{truth:12}{ratio:.3f}; GENIE3, PIDC and DeepSEM {peers}", flush=True)
    print(f"  ahead of GENIE3 and PIDC in {ahead[0]} (target 5: {verdict(ahead[0] >= 5)})")
    print(f"  ahead of DeepSEM in {ahead[1]} (target 4: {verdict(ahead[1] >= 4)})")
    truth = pd.read_csv(data_path("sergio/truth.tsv"), sep="\t")
    for keep_factors in False, True:
        network = _found("sergio", settings, keep_factors=keep_factors)
        listed, ranked = (
            len(x[_ENDS].head(network.n_edges).merge(truth))
            for x in (network.edges, network.ranking)
        )
        print(
            f"  sergio, keep_factors={keep_factors}: {listed} true of {network.n_edges} edges, and "
            f"{ranked} of as many ranked pairs: {verdict(listed >= ranked)}"
        )


def _scored(ranking: pd.DataFrame, labels: "pd.Series[int]") -> str:
    scores = ranking.set_index(_ENDS)["score"].reindex(labels.index, fill_value=0)
    within = [
        roc_auc_score(own, scores[own.index])
        for _, own in labels.groupby(level=0)
        if own.sum() >= _FEWEST_TARGETS
    ]
    return f"area {average_precision_score(labels, scores):.3f}, AUROC {np.mean(within):.3f}"


def _folds(name: str, genes: list[str]) -> "pd.Series[int]":
    """The genes of an operon stay together."""
    folds = pd.Series(np.random.default_rng(0).integers(_N_FOLDS, size=len(genes)), genes)
    for operon in gene_sets("ecoli/operons.gmt").values() if name == "ecoli" else ():
        if own := [gene for gene in operon if gene in folds]:
            folds[own] = folds[own[0]]
    return folds


def with_prior(settings: Settings) -> None:
    """Five folds by target gene, where the prior is the truth of the other four."""
    quick = {"n_resamples": 2} if settings.quick else {}
    for name, target in ("ecoli", "0.434, 0.77"), ("yeast", "0.401, 0.81"):
        plain, parts = _found(name, settings, **quick), []
        labels = true_pairs(f"{name}/truth.tsv", pd.Index(plain.genes), only_named=True)
        truth, folds = labels[labels == 1].index.to_frame(False, _ENDS), _folds(name, plain.genes)
        print(f"  {name}, without a prior: {_scored(plain.ranking, labels)}", flush=True)
        for fold in range(_N_FOLDS):
            prior = truth[truth["target"].map(folds) != fold]
            found = _found(name, settings, prior=prior, **quick)
            ranking = found.ranking[found.ranking["target"].map(folds) == fold]
            parts.append(ranking)
        own = f"its own AUROC {found.info['prior']['auroc']:.2f}"
        print(f"  {name}: {_scored(pd.concat(parts), labels)} (target {target}); {own}", flush=True)
    found = _found("yeast", settings, prior=data_path("yeast/prior_motif.tsv.gz"), **quick)
    own = f"its own AUROC {found.info['prior']['auroc']:.2f}"
    print(f"  yeast, motifs: {_scored(found.ranking, labels)} (target 0.075, 0.72); {own}")


def activity(settings: Settings) -> None:
    """Reactome's pathways in pbmc3k, beside decoupler on log-normalised counts."""
    import anndata
    import decoupler

    counts = dataset("pbmc3k/counts.csv.gz").data
    counts = counts.loc[:, (counts > 0).mean() >= 0.01]
    sets = {
        name: list(counts.columns.intersection(x))
        for name, x in gene_sets("human/reactome.gmt").items()
    }
    sets = {name: genes for name, genes in sets.items() if len(genes) >= 10}
    net = pd.Series(sets).explode().rename_axis("source").rename("target").reset_index()
    cells = anndata.AnnData(sparse.csr_matrix(counts), var=pd.DataFrame(index=counts.columns))
    logs, depths = cells.copy(), np.log(counts.sum(axis=1).to_numpy())
    logs.X = sparse.csr_matrix(cells.X.multiply(1e4 / cells.X.sum(axis=1))).log1p()

    def ours() -> pd.DataFrame:
        return netsift.score_activity(cells, sets, n_jobs=settings.threads)

    def with_depth(scores: pd.DataFrame) -> float:
        return scores.corrwith(pd.Series(depths, scores.index)).abs().median()

    own = ours()
    print(f"  {len(sets)} sets; netsift goes with depth by {with_depth(own):.2f} in the median")
    for name in "ulm", "aucell":
        method = getattr(decoupler.mt, name)
        method(logs, net, tmin=5)
        theirs = logs.obsm[f"score_{name}"]
        agreement = own.corrwith(theirs.set_axis(own.index)).quantile([0.1, 0.5, 0.9]).round(2)
        seconds = race(settings, ours, lambda method=method: method(logs, net, tmin=5), rounds=3)
        print(
            f"  {name}: correlations of {agreement.tolist()} at 10%, 50% and 90% of the sets; with "
            f"depth {with_depth(theirs):.2f}; netsift {np.median(seconds[0]):.2f} s, decoupler "
            f"{np.median(seconds[1]):.2f} s",
            flush=True,
        )
