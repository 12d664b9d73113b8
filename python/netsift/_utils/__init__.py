"""What every layer needs: errors, checks, threads, memory and small statistics."""

# Set by the `netsift` program, before any estimator is imported. See `sklearn.py`.
is_own_process = False
