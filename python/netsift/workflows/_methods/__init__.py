"""The methods of `infer`, a file each."""
