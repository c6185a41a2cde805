"""Where tasks run: local workers or a Dask cluster; and how far they have come."""
