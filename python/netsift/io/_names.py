"""What titles and names say about the things that they name."""

import re
from collections import Counter
from collections.abc import Sequence

from netsift.expression._taxa import TAXON

_ID = r"([ ._-]?(id|name|symbol|number|no|ref)s?)?"
GENE_TITLE = re.compile(
    r"(genes?|probes?([ ._-]?set)?|features?|symbol|id_ref|(ensembl|entrez)([ ._-]?gene)?|"
    r"transcript|hugo|hgnc|otu|asv|clade|taxon|(pg\.)?protein([ ._]?groups?)?|contig|y?orf|gid|"
    r"locus[ ._-]?tag|tracking_id|target_id|taxonomy_id|mirna|pathway|gene family|"
    rf"metabolite(_identification)?|biochemical){_ID}",
    re.IGNORECASE,
)
SAMPLE_TITLE = re.compile(
    rf"(samples?|patient|subject|cell|array|barcode){_ID}|cell_index", re.IGNORECASE
)
NAME_TITLE = re.compile(rf"{SAMPLE_TITLE.pattern}|(id|name|index|){_ID}", re.IGNORECASE)
# Titles of columns that describe a sample, even where they hold numbers. None is a human gene.
METADATA_TITLE = re.compile(
    r"(time([ ._-]?points?)?|days?|hours?|weeks?|replicate|rep|batch|age|sex|dose|group|condition|"
    r"treatment|status|class|label|pair|subject|patient|donor|experiment|sample|bmi|weight|height|"
    rf"stage|grade|purity|gender|plate|lane|survival|temperature|numotus|library[ ._-]?size){_ID}",
    re.IGNORECASE,
)
SUMMARY_TITLE = re.compile(r"(grand )?totals?:?|sum|mean|average", re.IGNORECASE)
GENE_NAME = re.compile(
    r"ENS[A-Z]*[GT]\d{6,}.*|.+_at|ILMN_\d+|A_\d+_P\d+|AT[1-5CM]G\d{5}.*|FBgn\d+|WBGene\d+|"
    r"[NX][MR]_\d+.*|Y[A-P][LR]\d{3}[CW].*|(g|probe)[ ._-]?\d+|gene[ ._-]?\d+x?|"
    r"TRINITY_.+|(comp|contig|unigene|[XT]?LOC|TCONS|MSTRG)[._]?\d+.*|[a-z]{3}-(mir|let)-.+|"
    rf"(sp|tr)\|.+|{TAXON.pattern}",
    re.IGNORECASE,
)
SAMPLE_NAME = re.compile(
    r"GSM\d+.*|[SED]RR\d+.*|TCGA[.-].+|GTEX[.-].+|.+\.(bam|cel)|(.*[_:-])?[ACGT]{12,39}([_.-].*)?|"
    r"(s|sample|patient|subject|cell|ctrl|control|rep)[ ._-]?\d+",
    re.IGNORECASE,
)
_REPLICATE = re.compile(r"(.*\D)(\d\d?|(?<=[\d._ -])[A-Da-d])")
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
    return max(share(GENE_NAME), share(_SYMBOL) * is_varied * symbols) - share(SAMPLE_NAME)


def lean_of_names(these: Sequence[str], those: Sequence[str]) -> tuple[float, bool]:
    """How much more like genes the first names are, from -2 to 2, and whether that is plain."""
    lean = gene_likeness(these) - gene_likeness(those)
    accessions = gene_likeness(these, symbols=False) - gene_likeness(those, symbols=False)
    return lean, abs(lean) >= 1.5 or (abs(accessions) >= 0.9 and accessions * lean > 0)


def are_replicates(names: Sequence[str]) -> bool:
    """Whether most of the names count through the same few endings in each of several groups."""
    ends = [match.groups() for name in names if (match := _REPLICATE.fullmatch(name))]
    stems, endings = Counter(stem for stem, _ in ends), Counter(ending for _, ending in ends)
    return sum(stems[stem] > 1 and endings[end] > 1 for stem, end in ends) >= 0.8 * len(names)


def shape_of(name: str) -> str:
    """A name with each run of capitals, small letters or digits cut to one: "Ko_12" is "Aa_0"."""
    for kind, mark in ("[A-Z]+", "A"), ("[a-z]+", "a"), (r"\d+", "0"):
        name = re.sub(kind, mark, name)
    return name


def stem_of(name: str) -> str:
    """A name with each number as 0: "Ko_12" is "Ko_0"."""
    return re.sub(r"\d+", "0", name)
