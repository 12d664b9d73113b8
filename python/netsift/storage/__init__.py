"""Result folders: writing them in one step, and reopening them."""
