"""Pieces of messages."""


def quote(text: object, *, keeps_spaces: bool = False) -> str:
    """A user's text, made short and printable for a message."""
    shown = str(text) if keeps_spaces else str(text).strip()
    return repr(shown if len(shown) <= 60 else shown[:57] + "...")


def count(number: int, noun: str) -> str:
    return f"{number} {noun}{'' if number == 1 else 's'}"


def figure(value: float) -> str:
    """Six digits, but all before the point."""
    return f"{value:.0f}" if 1e5 <= value < 1e16 else f"{value:.6g}"


def duration(seconds: float) -> str:
    for unit, length in (("d", 86400), ("h", 3600), ("min", 60)):
        if seconds >= 2 * length:
            return f"{seconds / length:.1f} {unit}"
    return f"{seconds:.1f} s"
