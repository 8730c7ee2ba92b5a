"""What a stored study is told where a correction has moved its result."""

from collections.abc import Sequence

from calibrate.inputs.settings import Settings
from calibrate.inputs.source import Source
from calibrate.phrases import Phrase
from calibrate.study.family import Family


def notices(source: Source, settings: Settings, families: Sequence[Family]) -> list[Phrase]:
    return []
