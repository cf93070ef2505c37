"""The two-blanket envelope test unit: its admittance matrix, its calibration and its guard servo."""
