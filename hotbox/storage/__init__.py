"""Our own files: the journal, the HDF5 run and result files, and calibrations."""
