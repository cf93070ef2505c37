"""What the app may use beside whole jobs: the models of files and of runs, and their readers."""
# ruff: noqa: F401

from hotbox import tomlfile
from hotbox.analysis.insitu.record import Accuracy
from hotbox.analysis.insitu.result import METHODS, InSituResult, Site
from hotbox.analysis.provenance import Exclusion, SensorMean
from hotbox.analysis.result import Result
from hotbox.analysis.steady.figures import steady_figures
from hotbox.arrays import Floats
from hotbox.constants import SCAN_S
from hotbox.facility.base import Facility, Mode
from hotbox.facility.blanket import FACES, BlanketUnit, guard_name, power_name
from hotbox.facility.corrections import required_columns
from hotbox.facility.files import CALIBRATION_BOARD, facility_source, parse_facility
from hotbox.facility.hot_box import HotBox
from hotbox.facility.quantities import OVERLOAD, Quantity, Sensor
from hotbox.logs import Column, LogFile, LogOptions, read_log
from hotbox.outputs import replacing
from hotbox.physics.layers import HeatPath, Layer, Surround, Wall
from hotbox.physics.periodic import characteristics
from hotbox.report.job import Job, Layout, Letterhead, Note, Papers, Photograph, Signature, Specimen
from hotbox.report.photographs import for_page
from hotbox.sequencer import rules, shapes
from hotbox.sequencer.kinds import KINDS
from hotbox.sequencer.preflight import Forecast, forecast, preflight
from hotbox.sequencer.rules.admittance import DETAIL as ADMITTANCE_DETAIL
from hotbox.sequencer.rules.identified import DETAIL as IDENTIFIED_DETAIL
from hotbox.sequencer.sequence import Sequence, Step
from hotbox.sequencer.shapes import Carried, Constant, Ramp, Shape
from hotbox.sequencer.states import State
from hotbox.sequencer.supervisor import Action, Progress, Supervisor
from hotbox.storage.entries import Event, Header, Level, Outcome
from hotbox.storage.trace import Readings, Trace, read_facility, read_trace
from hotbox.tomlfile import Source
