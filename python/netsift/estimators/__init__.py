"""The models as scikit-learn estimators, with their documentation. Import them from `netsift`."""
