"""What a report says, apart from how it is drawn and in which language."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from typing import Any, Literal

from calibrate.phrases import Text

# Okabe and Ito's colours, which colour-blind readers can tell apart. Markers differ as well.
COLOURS = ("#555555", "#E69F00", "#0072B2", "#009E73", "#D55E00", "#CC79A7", "#56B4E9", "#000000")
Style = Literal["solid", "dashed", "dotted", "points", "steps", "reference"]
Numbers = Any  # a sequence or an array


@dataclass(frozen=True)
class Column:
    """`format` is Python's: ".2f", "+.1%", ".1e". With none, a number shows as it is."""

    label: Text
    format: str = ""
    group: Text = ""  # in Word, a heading over it and its neighbours of the same group


@dataclass(frozen=True)
class Table:
    title: Text
    columns: Sequence[Column]
    rows: Sequence[Sequence[Any]]
    note: Text = ""

    @property
    def numeric(self) -> list[bool]:
        """Which columns hold numbers, and so are set to the right."""
        return [
            any(isinstance(row[index], int | float) for row in self.rows)
            for index in range(len(self.columns))
        ]


@dataclass(frozen=True)
class Series:
    """`label` goes with the colour, and `part` names one of a set's least, mean and greatest.

    The two series of one colour that are an `edge` bound a band, where the format can shade one.
    """

    label: Text
    x: Numbers
    y: Numbers
    colour: int = 0
    style: Style = "solid"
    part: Text = ""
    edge: bool = False


def level_line(label: Text, x: Numbers, y: float, number: int = 0) -> Series:
    """A reference line at height `y`, across all of `x`. Each `number` has its own dashes."""
    return Series(label, [min(x), max(x)], [y, y], number, "reference")


@dataclass(frozen=True)
class Lines:
    """With `ticks`, x counts through those labels."""

    title: Text
    x_label: Text
    y_label: Text
    series: Sequence[Series]
    log_x: bool = False
    ticks: Sequence[Text] = ()


@dataclass(frozen=True)
class Span:
    """A value for each category: a bar, or with `low` and `high` a dot on a line."""

    label: Text
    values: Numbers
    colour: int
    low: Numbers = None
    high: Numbers = None


@dataclass(frozen=True)
class Spans:
    """It has no chart in a workbook, so a table beside it must give its numbers."""

    title: Text
    value_label: Text
    categories: Sequence[Text]
    spans: Sequence[Span]
    references: Numbers = ()  # one for each category


@dataclass(frozen=True)
class Map:
    """`values` and `marks` are [y, x]. Colours part at `centre`."""

    title: Text
    x_label: Text
    y_label: Text
    x: Numbers
    y: Numbers
    values: Numbers
    marks: Numbers
    centre: float


Panel = Lines | Spans | Map


@dataclass(frozen=True)
class Figure:
    name: str  # of its files
    title: Text
    panels: Sequence[Panel]
    note: Text = ""
    columns: int = 2
    alike: bool = False  # its panels are lines of one quantity, and so take one scale
    minor: bool = False  # it says little for this study: a page leaves it out, but it has files
    brief: "Figure | None" = None  # what a page and its files show instead, in fewer panels


@dataclass(frozen=True)
class Caution:
    text: Text


class Symbol(str):
    """A variable's or a factor's name. Word sets gamma_m as γ with the subscript m."""


@dataclass(frozen=True)
class DisplayedEquation:
    """`right` is a formula's tree. Only the Word format has this block."""

    label: Text
    left: str
    right: Any


@dataclass(frozen=True)
class Paragraphs:
    """Texts in one style, such as the items of a list. Only the Word format has this block."""

    style: Literal["bullet", "reference", "command", "form", "heading"]
    texts: Sequence[Text]


Block = Text | Caution | Table | Figure | DisplayedEquation | Paragraphs


@dataclass(frozen=True)
class Section:
    """A sheet of the workbook, and a part of the page.

    Users' formulas refer to a sheet by its name, so one that is given a new title keeps its `tab`.
    """

    title: Text
    blocks: Sequence[Block]
    on_page: bool = True
    for_any_set: bool = False  # it says nothing of one set, so it is printed with any proposal
    tab: Text = ""

    @property
    def drawn(self) -> list[Block]:
        """Its blocks as a page has them."""
        return [each.brief or each if isinstance(each, Figure) else each for each in self.blocks]


@dataclass(frozen=True)
class Document:
    """A page opens with the HTML that `opening` gives for its language, as a run's does with its
    sliders. Other formats leave that out."""

    title: Text
    sections: Sequence[Section]
    opening: Callable[[str], str] | None = None

    @property
    def figures(self) -> list[Figure]:
        return figures_among(block for section in self.sections for block in section.blocks)


def figures_among(blocks: Iterable[Block]) -> list[Figure]:
    """Each once, though it stand in two sections."""
    return list({block.name: block for block in blocks if isinstance(block, Figure)}.values())


def is_empty(cell: Any) -> bool:
    return cell is None or (isinstance(cell, float) and cell != cell)
