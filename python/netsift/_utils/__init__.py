"""What every layer needs: errors, checks, threads, memory and small statistics."""
