"""A figure as a small piece of SVG, to stand inside the page."""

import io
import re
import warnings
from typing import Any

import matplotlib
from markupsafe import Markup
from matplotlib.figure import Figure

# Text stays text, so that it is small and can be searched. The salt makes the output repeatable.
_SETTINGS: Any = {"svg.fonttype": "none", "svg.hashsalt": "rbi-sim", "svg.image_inline": True}


def inline_svg(chart: Figure) -> Markup:
    buffer = io.StringIO()
    with matplotlib.rc_context(_SETTINGS), warnings.catch_warnings():
        # The browser draws the text, and has fonts for scripts that matplotlib lacks.
        warnings.filterwarnings("ignore", "Glyph .* missing|Matplotlib currently does not support")
        chart.savefig(buffer, format="svg", dpi=130, transparent=True)
    text = buffer.getvalue()
    text = re.sub(r"<metadata>.*?</metadata>|<style.*?</style>", "", text, flags=re.DOTALL)
    # Only tags are shortened. Users' text lies between them, already escaped by matplotlib.
    text = re.sub(r"<[^>]+>", _shortened, text[text.index("<svg") :])
    return Markup(re.sub(r">\s+<", "><", text))


def _shortened(tag: re.Match[str]) -> str:
    text = " ".join(tag[0].split())
    if text.startswith("<image"):
        return text
    text = re.sub(r' xmlns(:\w+)?="[^"]*"|(?<=<g) id="[^"]*"|font-family: [^;"]*;? ?', "", text)
    text = re.sub(r' transform="rotate\(-0 [^"]*"', "", text)
    return re.sub(r"(\.\d\d)\d+", r"\1", text) if "scale(" not in text else text
