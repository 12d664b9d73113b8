"""How steady the hubs are across resamples, as Li, Hsu, Peng and Wang (2013) judge them."""

import numpy as np

from netsift.report._chart import Chart, Series
from netsift.results._network import Network

_N_HUBS = 15


def hub_rank_chart(network: Network) -> Chart | None:
    """None for a method that does not resample."""
    hubs = network._hubs().head(_N_HUBS)
    if hubs.empty or not {"mean_degree_rank", "sd_degree_rank"} <= set(hubs):
        return None
    mean, spread = hubs["mean_degree_rank"].to_numpy(), hubs["sd_degree_rank"].to_numpy()
    points = Series(
        "points", mean, np.arange(len(hubs)), low=np.maximum(mean - spread, 1), high=mean + spread
    )
    caption = (
        "Each hub's rank by degree across the resamples: the mean, and one standard deviation to "
        "either side. A hub to trust lies to the left and has a short bar."
    )
    x_label = f"Rank among {len(network.genes):,} genes"
    return Chart("Hub ranks", x_label, "", [points], caption, rows=list(hubs["gene"]))
