"""Markdown tables, printed a row at a time so that a long run shows its progress."""


def heading(*columns: str, title: str = "", words: int = 1) -> None:
    """The first `words` columns hold text, and the rest hold numbers."""
    print(f"\n{title}\n" if title else "")
    row(*columns)
    print("|" + "---|" * words + "--:|" * (len(columns) - words))


def row(*cells: object) -> None:
    """Floats get two decimals."""
    shown = (f"{cell:.2f}" if isinstance(cell, float) else str(cell) for cell in cells)
    print(f"| {' | '.join(shown)} |", flush=True)
