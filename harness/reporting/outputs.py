"""The files that are derived from a study's records."""

from ..studies.results import Results
from ..studies.store import write_atomically
from ..studies.table import as_frame
from .runtime_plot import runtime_figure
from .style import looks, render, styled
from .tables import to_csv


def write_outputs(results: Results) -> None:
    frame = as_frame(results)
    write_atomically(results.folder / "results.csv", to_csv(frame))
    runs = frame[~frame["referee"] & (frame["status"] != "invalid")]
    timeout = results.manifest.settings.timeout
    with styled():
        for stem, against in (("runtime", "c"), ("runtime-width", "width")):
            figure = runtime_figure(runs, looks(results.engines), timeout, against)
            for format in ("png", "svg"):
                write_atomically(results.folder / f"{stem}.{format}", render(figure, format))
