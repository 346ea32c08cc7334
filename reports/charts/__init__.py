"""Static charts, drawn with matplotlib."""
