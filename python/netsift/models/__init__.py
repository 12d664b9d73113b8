"""The penalised models, a file each. `estimators` adds scikit-learn's interface to them."""
