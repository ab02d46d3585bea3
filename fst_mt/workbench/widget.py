"""`Widget`: the workbench's link to the page. The script and the style sheet come with it."""

from collections.abc import Callable, Mapping
from pathlib import Path
from typing import Any

from anywidget import AnyWidget
from traitlets import Dict, Unicode

_HERE = Path(__file__)


class Widget(AnyWidget):
    # Given paths, anywidget would watch the files from a thread.
    _esm = _HERE.with_suffix(".js").read_text("utf-8")
    _css = _HERE.with_suffix(".css").read_text("utf-8")

    sentence = Unicode().tag(sync=True)
    tags = Unicode().tag(sync=True)
    rules = Unicode().tag(sync=True)
    glossary = Unicode().tag(sync=True)
    view = Unicode().tag(sync=True)
    shown = Dict().tag(sync=True)

    def __init__(
        self, texts: Mapping[str, str], shown: dict[str, Any], edit: Callable[..., None]
    ) -> None:
        super().__init__(**texts, shown=shown)
        self._texts, self._edit = dict(texts), edit
        self.observe(self._typed, list(texts))

    def show(self, texts: Mapping[str, str], shown: dict[str, Any]) -> None:
        self._texts = dict(texts)
        with self.hold_sync():
            for name, value in {**texts, "shown": shown}.items():
                setattr(self, name, value)

    def _typed(self, change: Any) -> None:
        # One message may change several texts. They are all set before the first is reported.
        if change.new != self._texts[change.name]:
            self._edit(**{name: getattr(self, name) for name in self._texts})
