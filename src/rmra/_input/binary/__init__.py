"""Binary files to nested values: NumPy, MATLAB, HDF5 and Excel."""
