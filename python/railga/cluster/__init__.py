"""Work on a Dask cluster. Dask is an extra, and is imported only here."""
