"""A report as one HTML page, with its pictures inside it and no script."""

from base64 import b64encode
from importlib.resources import files

from jinja2 import Environment, StrictUndefined

from hotbox.export.document import Document, printable


def to_html(document: Document) -> str:
    """The page. Every piece of text is escaped."""
    environment = Environment(
        autoescape=True, undefined=StrictUndefined, trim_blocks=True, lstrip_blocks=True, finalize=printable
    )
    environment.filters["base64"] = lambda content: b64encode(content).decode()
    environment.filters["kind"] = lambda block: type(block).__name__
    template = files("hotbox.export").joinpath("page.html.j2").read_text(encoding="utf-8")
    return environment.from_string(template).render(document=document)
