"""The data set that ships with the package."""

from pathlib import Path

from netsift.expression._expression import Expression
from netsift.io._expression import read_expression

EXAMPLE_PATH = Path(__file__).parents[1] / "data" / "leukemia300.csv.gz"
EXAMPLE_SYMBOLS_PATH = EXAMPLE_PATH.with_name("leukemia300_symbols.tsv")


def load_example() -> Expression:
    """The 300 most variable probes in 128 patients with acute lymphoblastic leukemia.

    The metadata column ``lineage`` is B or T. From Chiaretti et al. (2004), by way of
    Bioconductor's ALL package (Xiaochun Li), under the Artistic-2.0 licence.

    Examples
    --------
    >>> netsift.load_example().shape
    (128, 300)
    """
    return read_expression(EXAMPLE_PATH, genes_in="columns")
