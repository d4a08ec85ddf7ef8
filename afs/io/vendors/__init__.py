"""The formats of instruments and their programs."""
