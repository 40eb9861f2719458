"""Figures for print, one module a paper. Each function returns a matplotlib Figure."""
