"""Files that a panel offers, as links that carry their own content."""

import base64
from collections.abc import Callable
from html import escape
from typing import NamedTuple


class Download(NamedTuple):
    label: str
    extension: str
    media_type: str
    make: Callable[[], bytes]

    def link(self, stem: str) -> str:
        try:
            content = base64.b64encode(self.make()).decode()
        except ValueError as error:  # the other files are still on offer
            return f"<span>No {self.label}: {escape(str(error))}.</span>"
        address = f"data:{self.media_type};base64,{content}"
        return f'<a download="{stem}.{self.extension}" href="{address}">Save {self.label}</a>'
