"""Opens a VISA resource, and says what is missing when that cannot be done."""

import functools
import re
import threading
from contextlib import suppress
from typing import Any

import pyvisa
from pyvisa.constants import ControlFlow, Parity, StopBits

from hotbox.facility.instrument import Serial
from hotbox.system.ports import is_pseudo_terminal

_LOADING = threading.Lock()  # lines are opened side by side
_PYTHON = "@py"
_REMEDIES = {
    "USB": 'pip install "hotbox[usb]" and install libusb, or install a vendor\'s VISA',
    "GPIB": "install the adapter's driver, and then a vendor's VISA or pip install \"hotbox[gpib]\"",
    "ASRL": "pip install pyserial",
}


def manager(back_end: str | None) -> Any:
    """Without a ``back_end``: a vendor's VISA where one is installed and works, and otherwise pyvisa-py."""
    with _LOADING:
        return _load(back_end)


@functools.cache
def _load(back_end: str | None) -> Any:
    if back_end is None:
        with suppress(Exception):  # also when a full disk refuses the file that the search for one needs
            return pyvisa.ResourceManager()
    try:
        return pyvisa.ResourceManager(back_end or _PYTHON)
    except Exception as error:
        why = " ".join(str(error).split())[:200]
        raise OSError(
            f"the VISA back end {back_end!r} cannot be loaded ({why}). "
            f'Install it, with as many bits as this Python has, or set visa = "{_PYTHON}"'
        ) from None


def open_resource(visa: Any, address: str, timeout_s: float, serial: Serial) -> Any:
    """``visa`` is a `manager`."""
    try:
        resource = visa.open_resource(address, open_timeout=int(1000 * timeout_s))
    except ValueError as error:
        bus = next((name for name in _REMEDIES if address.upper().startswith(name)), None)
        if bus and re.search("install|backend|library", str(error), re.IGNORECASE):
            raise OSError(f"this computer has no driver for {bus} instruments: {_REMEDIES[bus]}") from None
        raise
    try:
        resource.timeout, resource.encoding = 1000 * timeout_s, "latin-1"
        if isinstance(resource, pyvisa.resources.SerialInstrument):
            _set_port(resource, address, serial)
    except BaseException:
        resource.close()
        raise
    return resource


def _set_port(port: Any, address: str, serial: Serial) -> None:
    port.baud_rate = serial.baud
    port.stop_bits = StopBits.one if serial.stop_bits == 1 else StopBits.two
    port.flow_control = ControlFlow[serial.flow.replace("-", "_")]
    if not is_pseudo_terminal(address[len("ASRL") :].partition("::")[0]):
        port.data_bits, port.parity = serial.data_bits, Parity[serial.parity]


def cause(error: BaseException) -> str:
    """Any error of a transport, in words."""
    if isinstance(error, pyvisa.VisaIOError):
        return error.description.rstrip(".")
    if str(error) == f"could not connect: {pyvisa.constants.StatusCode.error_timeout:d}":
        return "nothing accepts a connection at that address"  # on Windows a refusal reads so too
    return (isinstance(error, OSError) and error.strerror) or str(error) or type(error).__name__
