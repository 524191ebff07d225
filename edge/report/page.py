"""A self-contained HTML page from a template: one style sheet, figures inlined, no script and no request."""

import base64

import jinja2
from markupsafe import Markup
from matplotlib.figure import Figure

from myoedge.core.version import __version__
from myoedge.report.figure_files import figure_bytes

_DPI = 144
_CSS_DPI = 96


def render_page(package: str, template: str, title: str, **values: object) -> str:
    """Fill a file of ``package``'s ``templates`` folder, which extends ``page.html.j2``.

    Every value is escaped. A template has the filters ``figure(alt)``, ``percent`` and ``thousands``, and
    may import ``table`` and ``facts`` from ``parts.html.j2``.
    """
    templates = jinja2.Environment(
        loader=jinja2.ChoiceLoader([jinja2.PackageLoader(package), jinja2.PackageLoader("myoedge.report")]),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    templates.filters |= {"figure": _figure, "percent": _percent, "thousands": "{:,}".format}
    return templates.get_template(template).render(values, title=title, version=__version__)


def _figure(figure: Figure, alt: str) -> Markup:
    png = figure_bytes(figure, "png", _DPI)
    width, data = round(figure.get_figwidth() * _CSS_DPI), base64.b64encode(png).decode()
    return Markup('<img alt="{}" width="{}" src="data:image/png;base64,{}">').format(alt, width, data)


def _percent(fraction: float | None) -> str:
    return "-" if fraction is None else f"{100 * fraction:.1f}\N{NO-BREAK SPACE}%"
