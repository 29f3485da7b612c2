"""Readers of HDF5 files, which the server does not take."""
