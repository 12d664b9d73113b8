"""A file per model. Import the estimators from `netsift`."""
