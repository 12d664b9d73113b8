"""Headers, short lines, and the marks within numbers."""

import numpy as np
import pandas as pd
import pytest

import netsift


def test_points_as_marks_of_thousands(counts, read_frame, assert_holds):
    with pytest.raises(netsift.InputError, match=r"'\d\.\d{3}'.*thousands"):
        read_frame(counts.map(lambda x: f"{x:,}".replace(",", ".")))
    estimated = (counts % 900 + 0.125 * (counts % 2)).clip(lower=1)
    assert_holds(read_frame(estimated), estimated)


def test_trimmed_blanks_are_gaps_but_a_cut_file_is_refused(levels, tmp_path, assert_holds):
    frame = levels.copy()
    frame.iloc[3, -2:] = frame.iloc[5, 4] = np.nan
    text = frame.to_csv(sep="\t", lineterminator="\n")
    (path := tmp_path / "t.tsv").write_text(text.replace("\t\t\n", "\n"))
    with pytest.warns(netsift.DataWarning, match="line 5"):
        assert_holds(netsift.read_expression(path), frame)
    path.write_text(frame.drop(frame.index[3]).to_csv(sep="\t")[:-30])
    with pytest.raises(netsift.InputError, match="Line 40"):
        netsift.read_expression(path)


@pytest.mark.parametrize("title", ["#gene", "# gene"])
def test_a_marked_header_above_rows_with_gaps(counts, read_frame, assert_holds, title):
    frame = counts.astype("Int64").rename_axis(title)
    gapped = frame.mask(np.arange(40)[:, None] % 14 == np.arange(14))
    assert_holds(read_frame(gapped), gapped.astype(float))


def test_a_first_row_with_a_gap_is_no_header(counts, tmp_path):
    frame = counts.astype("Int64")
    frame.iloc[0, 3] = pd.NA
    frame.to_csv(tmp_path / "bare.csv", header=False)
    with pytest.raises(netsift.InputError, match="Add a header line"):
        netsift.read_expression(tmp_path / "bare.csv")


def test_three_decimals_after_a_comma_beside_whole_annotation(levels, tmp_path, assert_holds):
    ratios = (levels.sub(levels.mean(axis=1), axis=0) * 1.23).round(3)
    frame = ratios.assign(start=np.arange(40) * 7919 % 10007)
    frame.to_csv(tmp_path / "ratios.csv", sep=";", decimal=",", float_format="%.3f")
    assert_holds(netsift.read_expression(tmp_path / "ratios.csv"), ratios)


def test_a_sample_with_marks_in_every_number_is_not_dropped_in_silence(counts, read_frame):
    frame = counts.assign(deep=(1000 * counts["K0_ab"]).map("{:,}".format))
    with pytest.warns(netsift.DataWarning, match="'deep' were taken for gene annotation"):
        read_frame(frame)


def test_an_undetermined_cycle_is_a_gap(levels, read_frame, assert_holds):
    frame = levels.mask(levels > 11)
    frame.iloc[3] = np.nan
    assert_holds(read_frame(frame.astype(object).fillna("Undetermined")), frame)
