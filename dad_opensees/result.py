"""A finished run."""

import warnings
from dataclasses import dataclass, field
from functools import cached_property
from typing import TYPE_CHECKING, Any

import pandas as pd
import xarray as xr

from dad_inputs.errors import InputError, InputWarning
from dad_opensees.climate import Climate
from dad_opensees.study import Study

if TYPE_CHECKING:
    from dad_opensees.analysis import Analysis


@dataclass(frozen=True, eq=False, repr=False)
class Result:
    """The tables are those of the CSV files. They have no rows if the study gives no MRI."""

    study: Study
    database: xr.Dataset
    climate: Climate | None
    members: pd.DataFrame
    serviceability: pd.DataFrame
    base_loads: pd.DataFrame
    summary: dict[str, Any]
    _prepared: "Analysis | None" = field(default=None, kw_only=True)

    def __repr__(self) -> str:
        from dad_opensees.report.verdict import verdict_text

        return verdict_text(self)

    def _repr_html_(self) -> str:
        from dad_opensees.report.page import verdict_html

        return verdict_html(self)

    @cached_property
    def _analysis(self) -> "Analysis":
        """The building and its wind again, for what the database does not hold. They must not have changed."""
        from dad_opensees.analysis import Analysis
        from dad_opensees.fingerprint import fingerprint
        from dad_opensees.structure import condense, describe

        if self._prepared:
            return self._prepared
        study, facts = self.study, self.database.attrs
        if facts["live"]:
            raise InputError("this result is of a live model, which was not saved with it. Run the model again.")
        building = describe(study.building, study.member_sections)
        speeds = () if study.wind.source == "eurocode" else tuple(self.database["speed"].values[1:].tolist())
        if fingerprint(study, building, speeds) != facts["fingerprint"]:
            raise InputError("the script or the records have changed since this result. Run the study again.")
        with warnings.catch_warnings(action="ignore", category=InputWarning):  # the summary has them
            return Analysis.of(study, building, condense(building), speeds)

    def _strength_mri(self, mri: float | None) -> float:
        """One of the study's MRIs; the longest by default."""
        if self.members.empty:
            raise InputError("this result has no MRI. Give the study a [climate], and directions all round.")
        known = self.study.design.mri
        if mri is not None and mri not in known:
            listed = ", ".join(f"{each:g}" for each in known)
            raise InputError(f"this result has no MRI of {mri:g} years. Choose {listed}, or add it with `dad site`.")
        return max(known) if mri is None else mri
