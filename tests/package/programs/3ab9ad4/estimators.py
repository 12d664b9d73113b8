"""What the estimators take and give beyond the first release."""

import pickle

import numpy as np
from sklearn.base import clone

import netsift


def fitted(estimator, *data, **design):
    """A clone, fitted and sent through a pickle."""
    return pickle.loads(pickle.dumps(clone(estimator).fit(*data, **design)))


example = netsift.prepare(netsift.load_example(), top=40)
test = fitted(netsift.EdgeTest(), example)
assert len(test.factors_) == 128 and "factor_1" in test.factors_
assert test.histogram_.shape == (41,) and test.histogram_.sum() == test.n_tests_ == 780
assert fitted(netsift.EdgeTest(keep_factors=True), example).factors_.shape == (128, 0)
assert len(fitted(netsift.EdgeTest(), example, subject=np.arange(128) // 2).factors_) == 64
resumed = fitted(netsift.EdgeTest(checkpoint="blocks"), example)
assert resumed.network_.edges.equals(test.network_.edges)

binco = fitted(netsift.Binco(alphas=[0.4], n_resamples=10, keep_factors=True), example)
assert binco.get_params()["keep_factors"] and "adjustments" in binco.network_.info
assert fitted(netsift.Space(0.3), netsift.remove_factors(example)).network_.n_edges > 0

example.data.rename_axis("sample").to_csv("table.csv")
assert fitted(netsift.GraphicalLasso(0.5), "table.csv").network_.genes == list(example.data)

two = netsift.simulate_conditions(10, (40, 40))
X, y = two.data.reset_index(drop=True), two.metadata["condition"].reset_index(drop=True)
straight, turned = (fitted(netsift.JointGraphicalLasso(0.2), X, each) for each in (y, y[::-1]))
assert straight.networks_["c1"].edges.equals(turned.networks_["c1"].edges)

pairs = netsift.simulate_pairs(12, 40)
table = netsift.Expression(pairs.data, pairs.metadata)
assert len(fitted(netsift.PairedGraphicalLasso(), table, "condition", "subject").qq_) > 0

groups = netsift.simulate_modules(24, 20, 2, n_modules=1, module_size=8)
search = fitted(netsift.SCCAModules(1, n_subsamples=5, n_partitions=3), groups.data)
assert search.edge_weights_.shape == (24, 24)


class StrictTest(netsift.EdgeTest):
    def fit(self, X, y=None, *, subject=None):
        edges = super().fit(X, y, subject=subject).network_.edges
        self.surest_ = edges[edges["q_value"] <= self.fdr / 10]
        return self


assert 0 < len(clone(StrictTest()).fit(example).surest_) <= test.network_.n_edges
