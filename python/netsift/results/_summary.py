"""What every kind of result can say of itself."""

import copy
from html import escape
from typing import Any

import pandas as pd

_NOTEBOOK_ROWS = 10


class Summarized:
    def _finding(self) -> str:
        """The result in one sentence."""
        raise NotImplementedError

    def _tables(self) -> dict[str, pd.DataFrame | None]:
        """The tables worth showing, by title, the main one first."""
        raise NotImplementedError

    @property
    def _is_coexpression(self) -> bool:
        parameters = getattr(self, "info", {}).get("parameters", {})
        return bool(parameters.get("relation") == "coexpression")

    def _replace(self, **attributes: Any) -> Any:
        """A shallow copy with these attributes."""
        other = copy.copy(self)
        vars(other).update(attributes)
        return other

    def _with_info(self, info: dict[str, Any]) -> Any:
        return self._replace(info=info)

    def _filled_tables(self) -> dict[str, pd.DataFrame]:
        tables = self._tables().items()
        return {title: table for title, table in tables if table is not None and len(table)}

    def _repr_html_(self) -> str:
        lines = [f"<p><b>{escape(self._finding())}</b></p>"]
        lines += [f"<p>{escape(x)}</p>" for x in getattr(self, "info", {}).get("cautions", ())]
        for title, table in list(self._filled_tables().items())[:1]:
            rows = table.head(_NOTEBOOK_ROWS)
            body = rows.to_html(index=False, float_format="{:.3g}".format).partition(">")[2]
            lines += [f"<p>{escape(title)}: {len(rows)} of {len(table):,}</p>", f"<table>{body}"]
        return "\n".join(lines)
