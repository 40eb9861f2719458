"""Unit constants. The library works in grams, metres and hours, so g/m³ is mg/L.

Multiply on the way in and divide on the way out: ``300 * um``, ``thickness / um``.
"""

__all__ = ["cm", "day", "g_per_litre", "hour", "mg_per_litre", "minute", "mm", "second", "um"]

mm = 1e-3
cm = 1e-2
um = 1e-6

hour = 1.0
second = hour / 3600
minute = hour / 60
day = 24 * hour

mg_per_litre = 1.0
g_per_litre = 1e3
