"""The estimators with their fitted attributes, and estimators of one's own."""

import pickle

import numpy as np
from scipy import sparse
from sklearn.base import BaseEstimator, clone

import netsift


def fitted(estimator, attributes, *data, **design):
    """A clone, fitted and sent through a pickle."""
    fit = pickle.loads(pickle.dumps(clone(estimator).fit(*data, **design)))
    for name in attributes.split():
        getattr(fit, name)
    return fit


made = netsift.simulate_network("hub", n_genes=16, n_samples=200)
X = made.data
correlation = X.corr().to_numpy()

glasso = fitted(netsift.GraphicalLasso(0.2), "network_ alpha_ feature_names_in_", X)
assert sparse.issparse(glasso.precision_) and glasso.n_features_in_ == 16
assert abs(np.linalg.inv(glasso.precision_.toarray()) - correlation).max() < 0.2 + 1e-4
assert fitted(netsift.NeighborhoodSelection(0.2, "and"), "network_", X).coef_.shape == (16, 16)
space = fitted(netsift.Space("bic"), "partial_correlation_ alpha_ criterion_path_", X)
assert netsift.score_network(space.network_, made.truth).recall > 0.5
assert len(netsift.Space().path(X, alphas=[0.4, 0.2])) == 2
assert netsift.Space(0.2).fit(X.to_numpy()).network_.genes[:2] == ["0", "1"]
forbidden = netsift.Space(0.1, penalty_weights=np.full((16, 16), np.inf))
assert forbidden.fit(X).network_.n_edges == 0

test = fitted(netsift.EdgeTest(0.05), "network_ alpha_ variance_ inflation_ calibration_", X)
assert test.n_tests_ == 120
assert netsift.EdgeTest(alpha=0.2, variance="robust").fit(X).alpha_ == 0.2
bootstrap = fitted(netsift.Bootstrap(netsift.Space(0.2), 10), "network_", X)
assert bootstrap.frequencies_.max() == 1
stable = netsift.StabilitySelection(netsift.Space(), n_resamples=10)
fitted(stable, "network_ false_selection_bound_ threshold_ alphas_ mean_selected_", X)
binco = netsift.Binco(alphas=[0.3], n_resamples=20)
binco = fitted(binco, "network_ alpha_ threshold_ reason_ search_ estimated_fdr_ weakness_", X)
assert netsift.fit_null(binco.null_fit_.histogram).histogram.sum() == 120

cca = fitted(netsift.SparseCCA(n_permutations=5), "p_value_", X.iloc[:, :6], X.iloc[:, 6:])
assert (cca.x_weights_.shape, cca.y_weights_.shape) == ((6, 1), (10, 1))
assert cca.transform(X.iloc[:, :6]).shape == (200, 1)

two = netsift.simulate_conditions(10, (40, 40))
data = two.data, two.metadata["condition"]
joint = fitted(netsift.JointGraphicalLasso(0.2, 0.05, "group"), "networks_", *data)
assert list(joint.precisions_) == ["c1", "c2"]
fitted(netsift.ConsensusLasso(0.2, 1.0), "coefs_ networks_ consensus_ consensus_network_", *data)
fitted(netsift.JointNeighborhoodSelection(0.2, "intertwined"), "coefs_ networks_", *data)
fitted(netsift.Bootstrap(netsift.ConsensusLasso(0.2), 5), "frequencies_ networks_", *data)

pairs = netsift.simulate_pairs(12, 40)
data = pairs.data, pairs.metadata["condition"], pairs.metadata["subject"]
fitted(netsift.PairedGraphicalLasso(), "precisions_ networks_ differential_ p_value_", *data)

course = netsift.simulate_timecourse(10, n_times=10, n_replicates=4)
design = {"time": course.metadata["time"], "replicate": course.metadata["replicate"]}
lasso = netsift.TimeCourseLasso(weighting="hubs")
lasso = fitted(lasso, "coef_ hubs_ network_", course.data, **design)
assert lasso.network_.directed and lasso.predict(course.data).shape == (40, 10)

groups = netsift.simulate_modules(24, 20, 2, n_modules=1, module_size=8)
search = netsift.SCCAModules(1, n_subsamples=5, n_partitions=3)
attributes = "modules_ stability_ network_ entropy_ whitening_"
fitted(search, attributes, groups.data, experiment=groups.metadata["experiment"])


def strong_correlations(X):
    correlation = X.corr()
    return correlation.where(correlation.abs() > 0.3, 0)


class Thresholded(BaseEstimator):
    def __init__(self, alpha=0.3):
        self.alpha = alpha

    def fit(self, X, y=None):
        precision = np.linalg.inv(np.corrcoef(X, rowvar=False))
        self.precision_ = np.where(abs(precision) > self.alpha, precision, 0)
        return self


class CountingSpace(netsift.Space):
    def fit(self, X, y=None):
        self.n_edges_ = super().fit(X, y).network_.n_edges
        return self


class LenientTest(netsift.EdgeTest):
    def __init__(self, fdr=0.2):
        super().__init__(fdr, variance="normal")


for own in strong_correlations, Thresholded(), CountingSpace(0.2):
    assert netsift.Bootstrap(own, n_resamples=5).fit(X).network_.n_edges > 0
assert netsift.infer(X, estimator=Thresholded(), n_resamples=10).genes == list(X)
assert clone(CountingSpace()).set_params(alpha=0.2).fit(X).n_edges_ > 0
assert clone(LenientTest()).fit(X).network_.n_edges >= test.network_.n_edges > 0
