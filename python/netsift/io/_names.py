"""What titles and names say about the things that they name."""

import re
from collections.abc import Sequence

_ID = r"([ ._-]?(id|name|symbol|number|no|ref)s?)?"
GENE_TITLE = re.compile(
    r"(genes?|probes?([ ._-]?set)?|features?|symbol|id_ref|(ensembl|entrez)([ ._-]?gene)?|"
    rf"transcript|hugo|hgnc|otu|protein){_ID}",
    re.IGNORECASE,
)
SAMPLE_TITLE = re.compile(rf"(samples?|patient|subject|cell|array|barcode){_ID}", re.IGNORECASE)
NAME_TITLE = re.compile(rf"{SAMPLE_TITLE.pattern}|(id|name|index|){_ID}", re.IGNORECASE)
# Titles of columns that describe a sample, even where they hold numbers. None is a human gene.
METADATA_TITLE = re.compile(
    r"(time([ ._-]?points?)?|days?|hours?|weeks?|replicate|rep|batch|age|sex|dose|group|condition|"
    r"treatment|status|class|label|pair|subject|patient|donor|experiment|sample|bmi|weight|height|"
    rf"stage|grade|purity|gender|plate|lane|survival|temperature|library[ ._-]?size){_ID}",
    re.IGNORECASE,
)
SUMMARY_TITLE = re.compile(r"(grand )?totals?:?|sum|mean|average", re.IGNORECASE)
# Titles of numeric columns that describe a gene, where genes are in rows. Values tell the rest.
ANNOTATION_TITLE = re.compile(
    rf"{GENE_TITLE.pattern}|{SUMMARY_TITLE.pattern}|chr(om(osome)?)?|start|end|strand|"
    r"(gene[ ._-]?)?length|.*detection.*|(.*[ ._-])?p[ ._-]?val(ue)?([ ._-].*)?",
    re.IGNORECASE,
)
GENE_NAME = re.compile(
    r"ENS[A-Z]*[GT]\d{6,}.*|.+_at|ILMN_\d+|A_\d+_P\d+|AT[1-5CM]G\d{5}.*|FBgn\d+|WBGene\d+|"
    r"[NX][MR]_\d+.*|Y[A-P][LR]\d{3}[CW].*|(g|gene|probe|otu|asv)[ ._-]?\d+",
    re.IGNORECASE,
)
_SAMPLE_NAME = re.compile(
    r"GSM\d+.*|[SED]RR\d+.*|TCGA[.-].+|GTEX[.-].+|.+\.(bam|cel)|(.*[_:-])?[ACGT]{12,}([_.-].*)?|"
    r"(s|sample|patient|subject|cell|ctrl|control|rep)[ ._-]?\d+",
    re.IGNORECASE,
)
_SYMBOL = re.compile(r"[A-Z][A-Z0-9]{1,9}(-[A-Z0-9]+)?|[A-Z][a-z]{1,5}\d+[a-z]?\d?|C\d+orf\d+")


def gene_likeness(names: Sequence[str], *, symbols: bool = True) -> float:
    """From -1 for names that are plainly samples to 1 for those that are plainly genes.

    Without `symbols`, only accessions count, since a cell line is named much as a gene is.
    """
    names = names[:500]

    def share(pattern: re.Pattern[str]) -> float:
        return sum(bool(pattern.fullmatch(name)) for name in names) / max(1, len(names))

    # Sample codes look like symbols too, but repeat a few stems.
    stems = {re.sub(r"[\d._-].*", "", name) for name in names}
    is_varied = len(stems) >= max(3, min(len(names) / 2, 50)) and max(map(len, stems)) > 2
    return max(share(GENE_NAME), share(_SYMBOL) * is_varied * symbols) - share(_SAMPLE_NAME)


def shape_of(name: str) -> str:
    """A name with each run of capitals, small letters or digits cut to one: "Ko_12" is "Aa_0"."""
    for kind, mark in ("[A-Z]+", "A"), ("[a-z]+", "a"), (r"\d+", "0"):
        name = re.sub(kind, mark, name)
    return name
