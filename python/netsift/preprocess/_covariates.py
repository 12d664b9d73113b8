"""Removing known factors, such as batch, from every gene."""

import numpy as np
import pandas as pd

from netsift._annotation import find_column
from netsift._errors import InputError, counted, listing, warn
from netsift._table import as_table

# Numbered batches are groups, while ages are a scale.
_GROUP_WORDS = ("batch", "plate", "lane", "run", "site", "group", "donor", "subject", "replicate")


def regress_out(
    data: pd.DataFrame, metadata: pd.DataFrame, names: list[str], notes: list[str]
) -> pd.DataFrame:
    columns, described = [np.ones((len(data), 1))], []
    for name in names:
        if (title := find_column(metadata.columns, name)) is None:
            raise InputError(
                f"There is no covariate {name!r}. The metadata are "
                f"{listing(metadata.columns, 10) or 'empty'}."
            )
        text = metadata[title].astype(str).str.strip()
        if (blank := text.isna() | text.str.lower().isin(["", "na", "nan"])).any():
            raise InputError(
                f"The covariate {title!r} is missing for {listing(data.index[blank.to_numpy()])}. "
                "--missing is for genes alone: fill these in, in the file or as a new column of a "
                "sample sheet, or leave the covariate out."
            )
        numbers = pd.to_numeric(text, errors="coerce").to_numpy(dtype=float)
        if np.isfinite(numbers).all() and not any(word in title.lower() for word in _GROUP_WORDS):
            columns.append(((numbers - numbers.mean()) / (numbers.std() or 1))[:, None])
            described.append(f"{title!r} (a scale)")
        else:
            columns.append(pd.get_dummies(text).to_numpy(dtype=float))
            described.append(f"{title!r} ({counted(text.nunique(), 'group')})")
    design, values = np.hstack(columns), as_table(data, note_constant=False).values
    coefficients, _, rank, _ = np.linalg.lstsq(design, values, rcond=None)
    if rank > len(data) / 2:
        raise InputError(
            f"Regressing out {', '.join(described)} would use up most of the samples. Use fewer "
            "groups."
        )
    if rank > len(data) / 10 + 1:
        warn(
            f"The covariates use up {rank - 1} of the {len(data)} samples, which the error rates "
            "do not allow for."
        )
    residuals = values - design @ coefficients
    residuals[:, np.abs(residuals).max(axis=0) <= 1e-12 * np.abs(values).max(axis=0)] = 0
    notes.append(f"Regressed out {', '.join(described)}.")
    return pd.DataFrame(residuals + values.mean(axis=0), data.index, data.columns)
