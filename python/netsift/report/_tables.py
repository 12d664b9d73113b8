"""A table as data, which the page filters, sorts and draws."""

from typing import Any

import pandas as pd

from netsift.report._wording import legend

_MOST_ROWS = 5000


def table_of(frame: pd.DataFrame, most_rows: int = _MOST_ROWS) -> dict[str, Any]:
    head = frame.head(most_rows)
    return {
        "n_rows": len(frame),
        "legend": legend(frame.columns),
        "columns": [
            {"name": str(name), "is_number": column.dtype.kind in "iuf", "cells": column.to_numpy()}
            for name, column in head.items()
        ],
    }
