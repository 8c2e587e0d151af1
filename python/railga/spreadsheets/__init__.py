"""The cells of xlsx, xls and ods files. A child process reads them, and starts quickly as this imports little."""
