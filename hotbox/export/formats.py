"""The table of export formats."""

from collections.abc import Callable

from hotbox.analysis.log import Log
from hotbox.analysis.result import Result
from hotbox.export.coefficients import to_csv, to_json
from hotbox.export.samples import to_samples
from hotbox.export.text import Export

#: The formats that are made from a result.
OF_RESULT: dict[str, Callable[[Result], Export]] = {"csv": to_csv, "json": to_json}
#: The formats that are made from a run's measurements.
OF_LOG: dict[str, Callable[[Log], Export]] = {"samples": to_samples}
