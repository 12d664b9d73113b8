"""Whether genes are in rows or columns. A wrong guess is the worst fault, so doubt is an error."""

import re
from collections.abc import Collection

import numpy as np

from netsift._utils.checks import check_choice
from netsift._utils.errors import InputError, listing
from netsift.io._grid import Grid
from netsift.tables._annotation import find_column

_ID = r"([ ._-]?(id|name|symbol|number|no|ref)s?)?"
GENE_TITLE = re.compile(
    rf"(genes?|probes?([ ._-]?set)?|features?|symbol|id_ref|(ensembl|entrez)([ ._-]?gene)?|"
    rf"transcript|hugo|hgnc){_ID}"
)
_SAMPLE_TITLE = re.compile(rf"(samples?|patient|subject|cell|array|barcode){_ID}")
NAME_TITLE = re.compile(rf"{_SAMPLE_TITLE.pattern}|(id|name|index|){_ID}")
# Titles of columns that describe a sample, even where they hold numbers. None is a human gene.
METADATA_TITLE = re.compile(
    r"(time([ ._-]?point)?|days?|hours?|weeks?|replicate|rep|batch|age|sex|dose|group|condition|"
    r"treatment|status|class|label|pair|subject|patient|donor|experiment|sample|bmi|weight|height|"
    rf"stage|grade|purity|gender|plate|lane|survival|temperature|library[ ._-]?size){_ID}"
)
# Titles of numeric columns that describe a gene, where genes are in rows.
ANNOTATION_TITLE = re.compile(
    rf"{GENE_TITLE.pattern}|chr(om(osome)?)?|start|end|strand|(gene[ ._-]?)?length"
)
_GENE_NAME = re.compile(
    r"ENS[A-Z]*[GT]\d{6,}.*|.+_at|ILMN_\d+|A_\d+_P\d+|AT[1-5CM]G\d{5}.*|FBgn\d+|WBGene\d+|"
    r"[NX][MR]_\d+.*|Y[A-P][LR]\d{3}[CW].*|(g|gene|probe)[ ._-]?\d+",
    re.IGNORECASE,
)
_SAMPLE_NAME = re.compile(
    r"GSM\d+.*|[SED]RR\d+.*|TCGA[.-].+|GTEX[.-].+|.+\.(bam|cel)|"
    r"(s|sample|patient|subject|cell|ctrl|control|rep)[ ._-]?\d+",
    re.IGNORECASE,
)
_SYMBOL = re.compile(r"[A-Z][A-Z0-9]{1,9}(-[A-Z0-9]+)?|[A-Z][a-z]{1,5}\d+[a-z]?\d?|C\d+orf\d+")


def decide_orientation(
    grid: Grid,
    genes_in: str | None,
    format: str | None,
    sample_names: Collection[str],
    metadata: Collection[str],
) -> tuple[bool, str]:
    """Whether genes are in rows, and a sentence that says so and why."""
    if genes_in is not None:
        check_choice("genes_in", genes_in, ("rows", "columns"))
        return genes_in == "rows", f"Genes are in {genes_in}, as asked."
    corner, across, down = grid.header[0], grid.header[1:], grid.column_text(0)
    numbers = grid.numbers[:, 0]
    # Whole numbers may be Entrez genes, but not if some repeat, are missing or are negative.
    is_measured = not grid.is_word[:, 0].any() and (
        len(set(down)) < len(down) or not (numbers >= 0).all()
    )
    lean = _gene_likeness(down) - _gene_likeness(across)
    has_decimals = (np.nan_to_num(numbers, posinf=0, neginf=0) % 1 > 0).any()
    counts_rows = (np.diff(numbers) == 1).all() and numbers[0] in (0, 1)
    on_sheet_across, on_sheet_down = (len(set(x) & set(sample_names)) for x in (across, down))
    sheet_lean = on_sheet_across - on_sheet_down
    # The strongest evidence first.
    for applies, in_rows, reason in [
        (format is not None, True, f"this is {format}"),
        (has_decimals, False, "the rows have no names"),
        (sheet_lean != 0, sheet_lean > 0, "the sample sheet names the others"),
        (GENE_TITLE.fullmatch(corner.lower()), True, f"the first column is headed {corner!r}"),
        (_SAMPLE_TITLE.fullmatch(corner.lower()), False, f"the first column is headed {corner!r}"),
        (_describes(grid.header, metadata), False, "other columns describe the samples"),
        (_describes(down, metadata), True, "other rows describe the samples"),
        (len(set(down)) < len(down) / 2, False, "the rows have no names"),
        (abs(lean) >= 0.5, lean > 0, "the names show it"),
        (counts_rows, False, "the rows are only numbered"),
        (is_measured, False, "the rows have no names"),
    ]:
        if applies and not in_rows and _gene_likeness(across) <= -0.5 and "no names" in reason:
            raise InputError(
                f"The columns look like samples ({listing(across, 3)}), but the rows have no gene "
                "names. Add them as a first column; or if these are genes, use --genes-in columns."
            )
        if applies:
            return in_rows, f"Genes are in {'rows' if in_rows else 'columns'}, since {reason}."
    raise InputError(
        f"Cannot tell which way round the table is: its rows are {listing(down, 3)}, and its "
        f"columns {listing(across, 3)}. Say where the genes are, with --genes-in rows or "
        "--genes-in columns (in Python, genes_in=)."
    )


def _describes(titles: list[str], metadata: Collection[str]) -> bool:
    if any(find_column(titles, name) is not None for name in metadata):
        return True
    return any(METADATA_TITLE.fullmatch(title.lower()) for title in titles)


def _gene_likeness(names: list[str]) -> float:
    """From -1 for names that are plainly samples to 1 for those that are plainly genes."""
    names = names[:500]

    def share(pattern: re.Pattern[str]) -> float:
        return sum(bool(pattern.fullmatch(name)) for name in names) / max(1, len(names))

    # Sample codes look like symbols too, but repeat a few stems.
    stems = {re.sub(r"[\d._-].*", "", name) for name in names}
    is_varied = len(stems) >= max(3, min(len(names) / 2, 50)) and max(map(len, stems)) > 2
    return max(share(_GENE_NAME), share(_SYMBOL) * is_varied) - share(_SAMPLE_NAME)
