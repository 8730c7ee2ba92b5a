"""What `wind` is asked to do."""

from dataclasses import dataclass

from calibrate.errors import InputError
from calibrate.phrases import Phrase


@dataclass(frozen=True, kw_only=True)
class WindOptions:
    """docs/wind.md gives the meaning of each. An empty text is an option that is not given."""

    basic_speed: str
    speed: str = ""
    station: str = ""
    year: str = ""
    days: str = ""
    where: str = ""
    by: str = ""
    source: str = ""
    min_days: int = 300
    min_years: int | None = None
    drop_suspect: bool = False

    def __post_init__(self) -> None:
        for option, number, least, most in (
            ("--min-days", self.min_days, 0, 366),
            ("--min-years", self.min_years, 1, 200),
        ):
            if number is not None and not least <= number <= most:
                raise InputError(
                    Phrase(
                        "{option}: found {found}; expected a number from {least} to {most}.",
                        option=option,
                        found=number,
                        least=least,
                        most=most,
                    )
                )
