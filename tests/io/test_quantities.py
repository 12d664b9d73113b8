"""Tables that have each sample in several quantities."""

import numpy as np
import pandas as pd
import pytest

import netsift


@pytest.mark.parametrize("title", ["{} CPM", "{}(norm)", "{} [TPM]", "norm.{}", "{}.1", "{}"])
def test_the_same_samples_in_two_quantities(counts, read_frame, assert_holds, title):
    scaled = (counts / counts.sum() * 1e4).round(2)
    both = pd.concat([counts, scaled.rename(columns=title.format)], axis=1)
    assert_holds(read_frame(both), counts)


@pytest.mark.parametrize("title", ["{}_normal", "{}_rep"])
def test_further_samples_named_after_the_first_ones_stay(counts, read_frame, assert_holds, title):
    both = counts.join((counts * 1.2).astype(int).rename(columns=title.format))
    assert_holds(read_frame(both), both)


def test_fragpipes_quantities(counts, read_frame, assert_holds):
    kinds = {"Spectral Count": 0.01, "Unique Spectral Count": 0.005, "Intensity": 1e3}
    kinds["MaxLFQ Intensity"] = 2e3
    parts = [(counts * x).round().add_suffix(f" {kind}") for kind, x in kinds.items()]
    frame = pd.concat(parts, axis=1).assign(**{"Combined Spectral Count": parts[0].sum(axis=1)})
    assert_holds(read_frame(frame), counts * 2e3)
    assert_holds(read_frame(frame, quantity="Intensity"), counts * 1e3)


def test_a_report_with_a_row_for_each_fragment(counts, read_frame, assert_holds):
    long = counts.rename_axis("PG.ProteinGroups").melt(
        ignore_index=False, var_name="R.FileName", value_name="PG.Quantity"
    )
    report = pd.concat([long, long]).assign(**{"F.PeakArea": np.arange(2 * len(long))})
    assert_holds(read_frame(report), counts)
    with pytest.raises(netsift.InputError, match="more than one row"):
        read_frame(report.drop(columns="PG.Quantity").rename(columns={"R.FileName": "sample"}))


def test_a_samples_copy_is_another_quantity(counts, read_frame, assert_holds):
    both = counts.add_suffix("_all").join(counts.clip(upper=2000).add_suffix("_lvl"))
    with pytest.raises(netsift.InputError, match="'all', 'lvl'"):
        read_frame(both)
    assert_holds(read_frame(both, quantity="all"), counts)


@pytest.mark.parametrize("title", ["{}_FPKM", "LFQ intensity {}", "{}.raw"])
def test_replicates_that_share_a_quantity_are_samples(counts, read_frame, assert_holds, title):
    names = [title.format(f"{group}_{k}") for group in ("ctrl", "trt") for k in range(7)]
    assert_holds(read_frame(frame := counts.set_axis(names, axis=1)), frame)


def test_norm_is_a_quantity_only_of_the_same_samples(counts, read_frame, assert_holds):
    own, others = counts.iloc[:, :7], counts.iloc[:, 7:]
    assert_holds(read_frame(own.join((own * 1.1).round().add_suffix("_Norm"))), own)
    pairs = own.join(others.set_axis(own.columns + "_Norm", axis=1))
    assert_holds(read_frame(pairs), pairs)


@pytest.mark.parametrize(
    ("value", "other"),
    [
        ("Abundances (Normalized): {}", "Abundance: {}"),
        ("{}.raw.PG.Quantity", "{}.raw.PG.NrOfPrecursorsIdentified"),
        ("Reporter intensity corrected {}", "Reporter intensity {}"),
    ],
)
def test_the_usual_quantity_of_proteins(counts, read_frame, assert_holds, value, other):
    parts = (1e3 * counts).rename(columns=value.format), counts.rename(columns=other.format)
    found = read_frame(pd.concat(parts, axis=1).assign(**{"Abundance Ratio: (b) / (a)": 1.5}))
    assert_holds(found, 1e3 * counts)
    assert netsift.prepare(found, counts="auto").adjustments.counts == "intensities"


def test_more_quantities_than_samples(counts, read_frame, assert_holds):
    few = counts.iloc[:, :4].set_axis(["Exp1", "Exp2", "Exp3", "Exp4"], axis=1)
    kinds = {"Ratio H/L": 1e-3, "Ratio H/L normalized": 2e-3, "Ratio H/L count": 0.01}
    kinds |= {"Intensity": 3e3, "Intensity L": 1e3, "Intensity H": 2e3}
    frame = pd.concat([(few * x).add_prefix(f"{kind} ") for kind, x in kinds.items()], axis=1)
    with pytest.raises(netsift.InputError, match="--quantity"):
        read_frame(frame)
    assert_holds(read_frame(frame, quantity="Intensity H"), few * 2e3)
