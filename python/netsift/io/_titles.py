"""What a column's title says of its numbers: which quantity they are, or that they are a test's."""

import re
from collections.abc import Collection, Sequence

from netsift._utils.errors import InputError, listing
from netsift.expression._measurement import Stated
from netsift.expression._metadata import find_column
from netsift.io._names import GENE_TITLE, SUMMARY_TITLE

JOINT = re.compile(r"[ ._:/()-]+")
QUANTITY_WORD = re.compile(
    r"counts?|(num)?reads?|[ft]p[mk]|[rf]pkm|cpm|intensity|ibaq|(max)?lfq|peptides|signal|raw|"
    r"abundances?|quantity|pg|reporter|corrected|log2?|vst|rlog|"
    r"estimated?|est|expected|norm(ali[sz]ed)?|scaled|cov(erage)?|spectral|"
    r"total|unique|razor|detection|call|p?val(ue)?|std(err|ev)|n?beads|avg|conf|npx",
    re.IGNORECASE,
)
_QUALIFIER = re.compile(
    r"kraken|assigned|added|new|fraction|min|max|mean|median|lo|hi|eff(ective)?|length|expr(ession)?|",
    re.I,
)
_SIGNIFICANCE = re.compile(r"(^|[ ._-])([pq][ ._-]?val(ue)?s?|p[ ._-]?adj|fdr)($|[ ._-])", re.I)
_EFFECT = re.compile(
    r"(avg_)?log2?[ ._-]?(fc|fold[ ._-]?change|cpm)|fold[ ._-]?change|basemean|lfcse|aveexpr|"
    r"(test_)?stat(istic)?",
    re.IGNORECASE,
)
_SHORT_STATISTIC = re.compile(
    r"|[tbfz]|lr|value_\d|group|cluster|n(\.not\.0)?|"
    r"(.*[ ._])?(se|sd|df|var|sigma|mean|beta|scores?|pct|coef|estimate)([ ._].*)?",
    re.IGNORECASE,
)
_ABOUT_GENES = re.compile(
    rf"{GENE_TITLE.pattern}|{SUMMARY_TITLE.pattern}|chr(om(osome)?)?|start|end|strand|"
    r"(gene[ ._-]?)?length|.*detection.*|tax(onomy)?[ _]?(id|level|lvl)|daughterlevels|rankid|"
    r"gweight|amean|row",
    re.IGNORECASE,
)
_MAY_BE_ABOUT_GENES = re.compile(r"[ptbfz]|fc|lr|col(umn)?", re.IGNORECASE)
_MASS = re.compile(r"(row |average )?(m[/.]?z(med|min|max)?|mass(_to_charge)?)", re.IGNORECASE)
_RETENTION = re.compile(
    r"(row |average )?(retention[ ._]time|ri|rt(med|min|max| ?[(\[]min[)\]])?)", re.IGNORECASE
)
_NEVER_THE_VALUE = re.compile(
    r"[pq].?val|detection|call|std(err|ev)|beads|peptides|conf_|status", re.IGNORECASE
)
PLAIN_QUANTITY = "plain"  # that of the columns which have only the samples' names
# What is read unless the user chooses, the first that is there.
_USUAL = re.compile(
    r"((?:max)?lfq intensity|pg\.maxlfq|reporter intensity corrected|abundances \(normalized\))|"
    rf"(pg\.quantity|avg_signal|npx)|({PLAIN_QUANTITY})|"
    r"((?:raw|read|total|expected|est)?[ ._-]?counts?|numreads|(?:bracken_)?num)",
    re.IGNORECASE,
)
_STATED: tuple[tuple[str, Stated], ...] = (
    (r"intensit|ibaq|lfq|pg\.quantity|protein[ ._]?(group|ids)", "intensities"),
    (r"^abundances?(:| \(|$)|\.(raw|mzml|wiff|d)$", "intensities"),
    (r"est(imated)?.counts|expected.count|numreads", "bulk"),
    (r"(?<![a-z])([ct]pm|[fr]pkm)(?![a-z])", "tpm"),
    (r"^(otu|asv|clade|taxon|taxa$|genus$|phylum$|representative_sequence)", "microbiome"),
    (r"^npx$", "log"),
    (r"(?<![a-z])counts?(?![a-z])", "counts"),
)


def may_be_annotation(title: str) -> bool:
    """A sample can have such a title too, so its values must agree."""
    return bool(_MAY_BE_ABOUT_GENES.fullmatch(title))


def about_peaks(titles: Sequence[str]) -> list[str]:
    """The masses and retention times of a spectrometer's peaks. One title alone shows nothing."""
    masses, times = ([*filter(kind.fullmatch, titles)] for kind in (_MASS, _RETENTION))
    return masses + times if masses and times else []


def names_no_sample(title: str) -> bool:
    """With genes in rows, such a column describes them, even where it holds numbers."""
    return bool(_ABOUT_GENES.fullmatch(title) or is_statistic(title) or _is_only_a_quantity(title))


def is_statistic(title: str) -> bool:
    return bool(_EFFECT.fullmatch(title) or _SIGNIFICANCE.search(title))


def _is_only_a_quantity(title: str) -> bool:
    others = [word for word in JOINT.split(title) if not _QUALIFIER.fullmatch(word)]
    return bool(others) and all(map(QUANTITY_WORD.fullmatch, others))


def require_samples_among(titles: Sequence[str], where: object) -> None:
    """`titles` are those of all the columns of numbers."""
    others = [title for title in titles if not names_no_sample(title)]
    if any(map(_SIGNIFICANCE.search, titles)):
        others = [x for x in others if not (_EFFECT.search(x) or _SHORT_STATISTIC.fullmatch(x))]
        if len(others) < 2:
            raise InputError(
                f"The columns of {where} are statistics, not samples: {listing(titles, 6)}. Give "
                "the table of expression values that they were computed from."
            )
    elif not others and any(map(_is_only_a_quantity, titles)):
        raise InputError(
            f"{where} is one sample, of which it has {listing(titles, 6)}. A network needs many: "
            "merge them into one table, with a column for each."
        )


def stated_by(titles: Sequence[str]) -> Stated | None:
    """What all of these titles say was measured."""
    found = (kind for words, kind in _STATED if all(re.search(words, x, re.I) for x in titles))
    return next(found, None) if titles else None


def usual_quantity(names: Collection[str]) -> str | None:
    usual = [(match.lastindex, name) for name in names if (match := _USUAL.fullmatch(name))]
    return min(usual)[1] if usual else None


def chosen_quantity(
    names: Collection[str], wanted: str | None, where: object, default: str | None = None
) -> str:
    """Of a file with several values for each sample and gene."""
    values = [name for name in names if not _NEVER_THE_VALUE.search(name)] or list(names)
    default = default or usual_quantity(names) or (values[0] if len(values) == 1 else None)
    if (name := default if wanted is None else find_column(names, wanted)) is None:
        raise InputError(
            f"{where} has these quantities for each sample: {listing(names, 10)}. Choose one with "
            "--quantity."
        )
    return str(name)
