"""The pixeld daemon. Its interface is the `pixeld` command and the HTTP API, not Python imports."""
