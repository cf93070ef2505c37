"""The journal, the HDF5 run and result files, and the reader of outside logs."""
