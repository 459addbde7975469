"""How the validation years are split over files."""


def shard_names(years: int, shard_years: int) -> list[str]:
    """Named for their first and last years, so that a name means the same years in every build."""
    return [
        f"{first + 1:09d}-{min(first + shard_years, years):09d}" for first in range(0, years, shard_years)
    ]


def shard_span(name: str) -> tuple[int, int]:
    first, last = map(int, name.split("-"))
    return first, last
