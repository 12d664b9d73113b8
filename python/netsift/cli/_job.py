"""What every command does around its method: read, report and save."""

from __future__ import annotations

import textwrap
from collections.abc import Collection
from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

import netsift
from netsift._errors import counted, listing
from netsift.report._wording import finding

if TYPE_CHECKING:
    from netsift import Expression, Network

NETWORK_FILES = ("edges.tsv", "nodes.tsv", "network.graphml", "report.html")
_MANY_GENES = 5000


class Job:
    def __init__(self, output: Path, quiet: bool) -> None:
        self.output = output
        self.quiet = quiet
        self._gene_sets: dict[str, list[str]] | None = None
        self._record: dict[str, Any] = {"warnings": []}

    def say(self, label: str, text: str) -> None:
        if not self.quiet:
            lines = textwrap.wrap(text, 70, break_long_words=False, break_on_hyphens=False)
            click.echo(f"{label:<10}" + ("\n" + " " * 10).join(lines))

    def warn(self, message: Warning | str, *_: Any, **__: Any) -> None:
        if str(message) not in self._record["warnings"]:
            self._record["warnings"].append(str(message))
            click.echo(f"Warning: {message}", err=True)

    def read(
        self,
        data: Path,
        genes_in: str | None = None,
        samples: Path | None = None,
        layer: str | None = None,
        gene_names: Path | None = None,
        genes: Path | None = None,
        covariates: Collection[str] = (),
        gene_sets: Path | None = None,
        metadata: Collection[str | None] = (),
        **steps: Any,
    ) -> Expression:
        """`metadata` are columns that the command needs, and `steps` go to `prepare`."""
        from netsift.io._folder import check_folder, checksum
        from netsift.io._lists import read_gene_list

        needed = [*filter(None, metadata), *covariates, *steps.get("where", ())]
        expression = netsift.read_expression(
            data, genes_in=genes_in, metadata=needed, samples=samples, layer=layer
        )
        n_samples, n_genes = expression.shape
        expression = netsift.prepare(
            expression,
            gene_names=netsift.read_gene_names(gene_names) if gene_names else None,
            genes=read_gene_list(genes) if genes else None,
            covariates=covariates,
            **steps,
        )
        notes = list(expression.notes)
        if gene_sets is not None:
            from netsift.modules._enrichment import membership

            check_folder(self.output, ["enrichment.tsv"])
            self._gene_sets = netsift.read_gene_sets(gene_sets)
            membership(self._gene_sets, list(expression.data.columns))  # a mismatch shows at once
        size = f"{counted(n_samples, 'sample')} x {counted(n_genes, 'gene')}"
        self.say("Read", " ".join([f"{size} from {data.name}.", *notes]))
        if expression.shape[1] > _MANY_GENES:
            self.say("Size", "This many genes take minutes or hours. --top 2000 is much quicker.")
        self._record["input"] = {
            "file": data.name,
            "sha256": checksum(data),
            "n_samples": n_samples,
            "n_genes": n_genes,
            "genes_in": genes_in,
            "samples": samples and samples.name,
            "layer": layer,
            "gene_names": gene_names and gene_names.name,
            "genes": genes and genes.name,
            "covariates": list(covariates),
            **steps,
            "gene_sets": gene_sets and gene_sets.name,
            "notes": notes,
            "identifiers": expression.identifiers,
        }
        return expression

    def describe(self, network: Network) -> None:
        self.say("Method", f"{network.info['method']}. {network.info['reason']}")
        self.say("Found", finding(network))
        if hubs := _hubs(network):
            self.say("Hubs", hubs)

    def _enrich(self, result: Any, gene_sets: dict[str, list[str]], seed: int) -> None:
        if isinstance(result, netsift.Modules):
            result.enrichment = netsift.enrich_modules(result, gene_sets)
        else:
            network = result.union if isinstance(result, netsift.Comparison) else result
            result.enrichment = netsift.enrich_network(network, gene_sets, random_state=seed)
        names = result.enrichment.query("q_value <= 0.05")["gene_set"].unique()
        self.say("Gene sets", f"Enriched at an FDR of 0.05: {listing(names) or 'none'}.")

    def save(self, result: Any, info: dict[str, Any]) -> None:
        """`info` is the result's own, and gains the record of this run."""
        from netsift.io._folder import own_files

        if self._gene_sets is not None:
            self._enrich(result, self._gene_sets, info["seed"])
        info.update(
            command=click.get_current_context().find_root().invoked_subcommand, **self._record
        )
        netsift.save(result, self.output)
        self.say("Wrote", f"{self.output}: {', '.join(sorted(own_files(self.output)))}")


def _hubs(network: Network) -> str:
    nodes = network.nodes.query("degree > 2").nlargest(5, "degree")
    return ", ".join(f"{row.gene} ({row.degree} edges)" for row in nodes.itertuples())
