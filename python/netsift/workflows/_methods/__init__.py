"""The methods of `infer`, a file each. `_utils/choices.py` registers them."""
