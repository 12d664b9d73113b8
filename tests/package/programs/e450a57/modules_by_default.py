"""What `find_modules` gives on many samples, when no method is named."""

import numpy as np
from matplotlib.figure import Figure

import netsift

rng = np.random.default_rng(0)
noise = rng.normal(size=(60, 16))
planted = noise + np.outer(rng.normal(size=60), [2] * 6 + [0] * 10)

found = netsift.find_modules(planted, n_modules=1)
assert set(found.modules[0]) >= {"0", "1", "2", "3", "4", "5"}
axes = Figure().subplots()
assert netsift.plot_diagnostic(found, axes) is axes
assert isinstance(found.info["diagnostics"]["entropy"], list)
