"""Where the page's studies come from: a name, a path, or files that a browser sent."""

import io
import re
import unicodedata
import zipfile
import zlib
from collections.abc import Collection, Mapping
from dataclasses import replace
from pathlib import Path

from calibrate import bundled
from calibrate.errors import Faults, InputError
from calibrate.inputs import limits
from calibrate.inputs.bundled_studies import bundled_document
from calibrate.inputs.source import Source, bundled_sets, parse_toml, read_source
from calibrate.phrases import Phrase

_STARTERS = {
    "joist": "joist.toml",
    "retaining-wall": "retaining-wall/study.toml",
    "resistance-factor": "resistance-factor/study.toml",
    "resistance-factor-asce7": "resistance-factor/asce7.toml",
}
_COPY_MARK = re.compile(r"( ?\(\d+\))+(?=\.\w+$)")  # as a browser names a second download
# Among the entries of a ZIP: folders, reports, and what the system or Excel leaves beside files.
_NO_INPUT = re.compile(r"/$|(^|/)(reports?/|__MACOSX/|\.|~\$|Thumbs\.db$|desktop\.ini$)")
_UTF8_NAME = 0x800  # a flag of an entry
# Of an upload. A ZIP may hold a whole report; each file that is read has its own, lower limit.
MOST_MEGABYTES = 200


def offered() -> list[str]:
    """The codes in force come first."""
    return list(dict.fromkeys([*bundled.IN_FORCE, *_STARTERS, *bundled.study_names()]))


def offered_source(name: str) -> Source:
    """Its files go by their bare names, so that no message shows where we are installed."""
    if name not in _STARTERS:
        return Source(name, name, bundled_document(name))
    source = read_source(bundled.EXAMPLES / _STARTERS[name])
    files = {entry: source.file(entry) for entry in source.named_files()}
    return Source(name, name, source.document, None, files)


def asked_source(study: str) -> Source:
    """That of the command line. A study of the user's own comes before a starter of its name."""
    own = Path(study).is_file() or Path(study, "study.toml").is_file()
    if study in _STARTERS and not own:
        return offered_source(study)
    source = read_source(study)
    return replace(source, place=Path(source.place).name)


def zipped(files: Mapping[str, bytes]) -> bytes:
    """A browser renames a second statistics.xlsx, and the study would then read the first."""
    with zipfile.ZipFile(packed := io.BytesIO(), "w") as archive:
        for name, content in files.items():
            archive.writestr(name, content, zipfile.ZIP_DEFLATED)
    return packed.getvalue()


def unzipped(files: Mapping[str, bytes]) -> dict[str, bytes]:
    """With the files of a ZIP, such as the page's own, in its place. Its report is left out."""
    found = dict(files)
    for name in (name for name in files if name.lower().endswith(".zip")):
        try:
            with zipfile.ZipFile(io.BytesIO(found.pop(name))) as archive:
                entries = {_name_of(each): each for each in archive.infolist()}
                inside = {key: each for key, each in entries.items() if not _NO_INPUT.search(key)}
                if sum(each.file_size for each in inside.values()) > limits.UNPACKED_BYTES:
                    raise InputError(
                        Phrase(
                            "{file}: the file is larger than the limit of {limit} MB.",
                            file=name,
                            limit=limits.UNPACKED_BYTES / 1e6,
                        )
                    )
                found |= {key: archive.read(each) for key, each in inside.items()}
        except (zipfile.BadZipFile, zlib.error, RuntimeError, EOFError, OSError, UnicodeError):
            fault = Phrase("{file}: this ZIP cannot be read. Upload the files in it.", file=name)
            raise InputError(fault) from None
    return found


def _name_of(entry: zipfile.ZipInfo) -> str:
    """With no mark, macOS writes UTF-8, and a Western Windows its code page 850."""
    name = entry.orig_filename
    if not entry.flag_bits & _UTF8_NAME:
        written = name.encode("cp437")  # as zipfile read it
        try:
            name = written.decode()
        except UnicodeDecodeError:
            name = written.decode("cp850")
    return name.replace("\\", "/")


def is_study(name: str) -> bool:
    return name.lower().endswith(".toml")


def uploaded_source(files: Mapping[str, bytes]) -> tuple[Source, list[str]]:
    """The study, which can read only these files and the bundled sets, and the files left over."""
    studies = list(filter(is_study, files))
    if len(studies) != 1:
        raise InputError(
            Phrase("Upload one study file at a time; found {files}.", files=", ".join(studies))
        )
    place = studies[0]
    name = _COPY_MARK.sub("", unicodedata.normalize("NFC", place.rpartition("/")[2]))[
        : -len(".toml")
    ]
    source = Source(name, place, parse_toml(place, files[place]))
    others, faults = [each for each in files if each != place], Faults()
    entries: dict[str, str] = {}  # by the file that was sent for each
    for entry in dict.fromkeys(source.named_files()):
        with faults.gather(place):
            if entry not in bundled_sets():
                sent = _sent_for(entry, others, source.named_files())
                if _path(first := entries.setdefault(sent, entry)) != _path(entry):
                    raise InputError(
                        Phrase(
                            "{first} and {second} have the same name, so an upload cannot tell "
                            "them apart. Rename one, or open the study with calibrate app STUDY.",
                            first=first,
                            second=entry,
                        )
                    )
                source.files[entry] = files[sent]
    faults.raise_if_any()
    return source, [each for each in others if each not in entries]


def _sent_for(entry: str, sent: Collection[str], entries: Collection[str]) -> str:
    """A browser sends no folder, and may have renamed the file."""
    claimed = {_bare(other) for other in entries} - {_bare(entry)}
    found = [name for name in sent if is_copy(name, entry) and _bare(name) not in claimed]
    if len(found) > 1:
        raise InputError(
            Phrase(
                "{entry} could be any of {files}. Upload only one of them.",
                entry=entry,
                files=", ".join(found),
            )
        )
    if not found:
        raise InputError(
            Phrase("it needs {entry}. Upload that file together with it.", entry=entry)
        )
    return found[0]


def is_copy(name: str, entry: str) -> bool:
    """Whether a file of this name is the one that a study calls `entry`."""
    return _bare(entry) in (_bare(name), _COPY_MARK.sub("", _bare(name)))


def _path(name: str) -> str:
    """macOS keeps an accent apart from its letter, and neither it nor Windows heeds case."""
    return unicodedata.normalize("NFC", name).casefold().replace("\\", "/").removeprefix("./")


def _bare(name: str) -> str:
    return _path(name).rpartition("/")[2]
