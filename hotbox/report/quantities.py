"""What each standard quantity is called."""

#: On an operator's screen, and in a sentence for a client who does not know the box.
_NAMES = {
    "t_air": ("Calorimeter air", "warm air"),
    "t_baffle_back": ("Baffle, back", "baffle's back"),
    "t_baffle_front": ("Baffle, front", "baffle's front"),
    "t_surface_warm": ("Warm surface", "warm surface"),
    "t_surface_cold": ("Cold surface", "cold surface"),
    "t_cold": ("Cold chamber", "cold air"),
    "t_radiant_warm": ("Warm baffle", "warm radiant surface"),
    "t_radiant_cold": ("Cold baffle", "cold radiant surface"),
    "t_surround_warm": ("Warm surround", "surround's warm face"),
    "t_surround_cold": ("Cold surround", "surround's cold face"),
    "t_guard": ("Guard", "guard or room air"),
    "thermopile_mv": ("Thermopile", "thermopile"),
    "power_w": ("Power", "net power into the box"),
    "t_inside": ("Inside face", "inside face"),
    "t_outside": ("Outside face", "outside face"),
    "t_guard_inside": ("Inside guard", ""),
    "t_guard_outside": ("Outside guard", ""),
    "offset_inside": ("Inside offset", ""),
    "offset_outside": ("Outside offset", ""),
    "power_inside_w": ("Inside heater", ""),
    "power_outside_w": ("Outside heater", ""),
}


def quantity_name(name: str) -> str:
    """For an operator. One that is not known here keeps the facility's own name."""
    return _NAMES[name][0] if name in _NAMES else name


def client_words(name: str) -> str:
    """For a client, or nothing if its own name will do."""
    return _NAMES[name][1] if name in _NAMES else ""
