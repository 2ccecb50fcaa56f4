"""Labels and formulas as glyph outlines, which need neither TeX nor an installed font."""
