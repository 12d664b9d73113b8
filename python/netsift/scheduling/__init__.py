"""Where blocks of resamples run, and how they are kept until the job is done."""
