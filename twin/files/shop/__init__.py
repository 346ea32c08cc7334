"""A shop in its four forms: TOML, JSON, a workbook and a folder of CSV files."""
