"""The descriptions of results, with their units and their curves, for the app to draw."""
# ruff: noqa: F401

from hotbox.report import curves
from hotbox.report.curves import RESPONSES, Polar
from hotbox.report.document import Block, Cell, Column, Paragraph, Section, Style, Table, Value, table
from hotbox.report.insitu import result as on_site
from hotbox.report.quantities import quantity_name
from hotbox.report.result import PARTS, describe
from hotbox.report.summary import Line, lines
from hotbox.report.units import NO_VALUE, Unit, unit_of
from hotbox.report.wording import facts, sentence
