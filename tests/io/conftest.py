import numpy as np
import pandas as pd
import pytest

import netsift


@pytest.fixture(scope="session")
def levels():
    """Log expression with genes in rows, which differ in level as real ones do."""
    rng = np.random.default_rng(0)
    genes = ["".join(rng.choice(list("BCDFGHKLMNPRT"), 3)) + str(1 + j % 9) for j in range(40)]
    values = rng.uniform(4, 12, (40, 1)) + rng.normal(0, 0.6, (40, 14))
    return pd.DataFrame(values.round(2), genes, [f"K{i}_ab" for i in range(14)]).rename_axis("gene")


@pytest.fixture(scope="session")
def counts(levels):
    return (2**levels).astype(int)


@pytest.fixture
def read_frame(tmp_path):
    def read_frame(frame, index=True, **options):
        frame.to_csv(tmp_path / "frame.csv", index=index)
        return netsift.read_expression(tmp_path / "frame.csv", **options)

    return read_frame


@pytest.fixture(scope="session")
def assert_holds():
    """Checks names and values against a frame with genes in rows."""

    def assert_holds(expression, frame):
        assert list(expression.data.columns) == list(frame.index)
        assert list(expression.data.index) == list(frame.columns)
        np.testing.assert_allclose(expression.data, frame.T)

    return assert_holds
