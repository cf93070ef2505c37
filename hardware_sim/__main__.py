"""The process that ``hotbox run --sim`` starts."""

from hardware_sim.main import serve_parent

serve_parent()
