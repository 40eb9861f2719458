import math

from hypothesis import strategies as st

BAD_NUMBERS = [
    (-1, ValueError),
    (math.nan, ValueError),
    (math.inf, ValueError),
    ("5", TypeError),
    (True, TypeError),
]


def log_uniform(low, high):
    return st.floats(math.log(low), math.log(high)).map(math.exp)
