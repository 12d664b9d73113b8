"""What may stand for X and y."""

import numpy as np
import pandas as pd
import pyarrow as pa
import pytest

import netsift


@pytest.mark.parametrize("kind", [int, "category", str])
def test_a_shuffled_series_is_matched_by_its_index(three, kind):
    index = pd.Index(np.arange(len(three[0]))).astype(kind)
    X, y = (part.set_axis(index) for part in three)
    shuffled = y.sample(frac=1, random_state=0)
    fits = [netsift.JointGraphicalLasso().fit(X, labels) for labels in (y, shuffled)]
    for condition, network in fits[0].networks_.items():
        pd.testing.assert_frame_equal(network.edges, fits[1].networks_[condition].edges)


def test_indexes_that_disagree_are_refused(three):
    X, y = (part.set_axis(np.arange(len(part)) + 5) for part in three)
    with pytest.raises(netsift.InputError, match="index"):
        netsift.JointGraphicalLasso().fit(X, y.set_axis(y.index + 50))


def test_an_arrow_table_and_a_path_keep_their_gene_names(small, tmp_path):
    small.data.rename_axis("sample").to_csv(path := tmp_path / "t.csv")
    expected = netsift.EdgeTest().fit(small.data).network_.edges
    for X in pa.Table.from_pandas(small.data, preserve_index=False), path, str(path):
        pd.testing.assert_frame_equal(netsift.EdgeTest().fit(X).network_.edges, expected)


@pytest.mark.parametrize("analyse", [netsift.infer, netsift.find_modules])
def test_samples_may_have_an_index_of_several_levels(small, tmp_path, analyse):
    X = small.data.set_axis(pd.MultiIndex.from_product([range(40), ["a", "b"]]))
    netsift.save(found := analyse(X), tmp_path, report=False)
    assert repr(netsift.load(tmp_path)) == repr(found) == repr(analyse(small.data))
