"""Finds networks in BABEL_LAB_DATA and the user's cache, and adds missing ones to the cache."""

import codecs
import hashlib
import os
import sys
from collections.abc import Iterator
from pathlib import Path

from ..errors import LabError
from ..records import write_text
from .cleaning import clean
from .download import MAX_BYTES, DownloadError, download
from .entries import BUILT_IN, Entry, read_catalogue


def cache_dir() -> Path:
    return Path(os.environ.get("XDG_CACHE_HOME") or Path.home() / ".cache") / "babel-lab"


def _stored_files() -> Iterator[Path]:
    """Every file in the folders of BABEL_LAB_DATA, then in the cache."""
    for folder in filter(None, os.environ.get("BABEL_LAB_DATA", "").split(":")):
        for parent, folders, names in os.walk(folder):
            folders.sort()
            yield from (Path(parent, name) for name in sorted(names))
    yield from sorted(cache_dir().glob("*"))


def find_clean(entry: Entry) -> Path | None:
    return next((path for path in _stored_files() if path.name == entry.clean_name), None)


def _verified(entry: Entry, content: bytes) -> bytes | None:
    """The published bytes, also if an editor or git has changed the BOM or the line ends."""
    body = b"\n".join(content.removeprefix(codecs.BOM_UTF8).splitlines()).rstrip()
    for candidate in (content, body, body + b"\n"):
        if hashlib.sha256(candidate).hexdigest() == entry.sha256:
            return candidate
    return None


def _find_published(entry: Entry) -> bytes | None:
    for path in _stored_files():
        if path.name.casefold() != entry.published_name.casefold():
            continue
        try:
            with path.open("rb") as file:
                published = _verified(entry, file.read(MAX_BYTES))
        except OSError as error:
            print(f"{path}: not used: {error.strerror}", file=sys.stderr)
            continue
        if published is not None:
            print(f"Making {entry.name} from {path}", file=sys.stderr)
            return published
        print(f"{path}: not used: its SHA-256 is not the catalogue's {entry.sha256}",
              file=sys.stderr)
    return None


def _fetch_published(entry: Entry) -> bytes:
    remedy = (f"Get {entry.url} another way, save it as "
              f"{cache_dir() / entry.published_name}, and run this command again.")
    print(f"Fetching {entry.name} from {entry.url}\n"
          f"Credit: {entry.credit}. Licence: {entry.licence}.", file=sys.stderr)
    try:
        content = download(entry.url)
    except DownloadError as error:
        raise LabError(f"cannot fetch {entry.name}: {error}. {remedy}") from error
    published = _verified(entry, content)
    if published is None:
        raise LabError(f"the download of {entry.name} has SHA-256 "
                       f"{hashlib.sha256(content).hexdigest()}, not {entry.sha256}, "
                       f"so it was dropped. {remedy}")
    return published


def add_to_cache(entry: Entry) -> Path:
    """Cleans the published file, fetched unless it is on this machine, into the cache."""
    links = clean(_find_published(entry) or _fetch_published(entry), entry.recipe)
    lines = [f"# {entry.name}. Credit: {entry.credit}. Licence: {entry.licence}.",
             *(f"{u} {v} {weight:.15g}" for u, v, weight in links)]
    path = cache_dir() / entry.clean_name
    try:
        write_text(path, "\n".join(lines) + "\n")
    except OSError as error:
        raise LabError(f"{path}: cannot store the network: {error.strerror}; "
                       "set XDG_CACHE_HOME to a folder that you can write to") from error
    return path


def ensure(topology: str) -> str:
    """An argument with which `centrality` and `babel-sim` can open `topology`.

    A path, or a name that can be found, comes back as it is. A catalogue network that is missing
    is added to the cache, and its path comes back.
    """
    if topology == BUILT_IN or os.sep in topology or os.path.isfile(topology):
        return topology
    catalogue = read_catalogue()
    wanted = topology.casefold()
    if entry := catalogue.get(wanted):
        return entry.name if find_clean(entry) else str(add_to_cache(entry))
    if any(wanted in (path.name.casefold(), path.stem.casefold()) for path in _stored_files()):
        return topology
    raise LabError(f'"{topology}" is not a file, and no network of that name is in '
                   f"BABEL_LAB_DATA or {cache_dir()}; give a path, or one of "
                   f"{', '.join([BUILT_IN, *catalogue])}")
