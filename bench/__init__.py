"""Speed beside peers, and accuracy by simulation. Run `python -m bench --help`."""
