"""A plan for other programs: spreadsheets, maps and GNPy. Nothing here reads one back."""
