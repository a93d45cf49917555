"""Lets the text run on past a tall figure, which would otherwise leave most of a page empty."""

from typing import Any

from tablegen.document.pdf.measures import PageMeasures

_TALL = 0.6
"""A figure floats if it takes more than this share of the page's height."""


def with_floats(blocks: list[dict[str, Any]], page: PageMeasures) -> list[dict[str, Any]]:
    """Put each tall figure, with its note, into a block that goes to the top of a page.

    A figure stays in place if a heading or a sentence leads into it, or if it follows another one.
    """
    placed: list[dict[str, Any]] = []
    remaining = iter(blocks)
    for block in remaining:
        is_tall = block["kind"] == "figure" and block["height"] > _TALL * page.height
        before = placed[-1] if placed else None
        if is_tall and before and before["kind"] in ("body", "list") and not before["sticky"]:
            note = [next(remaining)] if block["sticky"] else []
            placed.append({"kind": "float", "blocks": [block, *note]})
        else:
            placed.append(block)
    return placed
