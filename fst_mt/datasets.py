"""Public corpora: `DATASETS` lists them, and `download` fetches one into a cache."""

import logging
import os
import shutil
import time
from dataclasses import dataclass
from pathlib import Path

from fst_mt.errors import FstMtError, InputError
from fst_mt.text.files import PathArgument, open_bytes
from fst_mt.text.output import open_output

_HOST = "https://raw.githubusercontent.com"
_MULTI30K = "multi30k/dataset/a3d2e0d26b56f3846f66a952536ffed4e401d05a/data/task1"
_MULTI30K_PARTS = {"train": "train", "dev": "val", "test": "test_2016_flickr"}
_MULTI30K_LICENCE = "for non-commercial research and education"
_MULTI30K_CREDIT = (
    "Elliott, Frank, Sima'an and Specia 2016, Multi30K: Multilingual English-German Image "
    "Descriptions"
)

_TIMEOUT = 30.0
"""Seconds for which a server may stay silent."""
_PAUSES = (1.0, 4.0)
"""Seconds before each further try."""

_logger = logging.getLogger(__name__)


class DownloadError(FstMtError):
    """A file did not arrive, or is not the one that was published."""


@dataclass(frozen=True)
class Dataset:
    description: str
    languages: tuple[str, str]
    tokenized: bool
    licence: str
    credit: str
    address: str
    """Of each file, below the host, with `{part}` and `{language}`."""
    checksums: dict[str, str]
    """The SHA-256 of the published bytes, by the file's name in the cache."""
    published_parts: dict[str, str] | None = None
    """What the publisher calls train, dev and test, if not so."""

    def address_of(self, name: str) -> str:
        part, language = name.split(".")
        part = (self.published_parts or {}).get(part, part)
        return self.address.format(part=part, language=language)


DATASETS = {
    "multi30k": Dataset(
        "29,000 German-English image captions, tokenised and lower-cased",
        ("de", "en"),
        True,
        _MULTI30K_LICENCE,
        _MULTI30K_CREDIT,
        _MULTI30K + "/tok/{part}.lc.norm.tok.{language}",
        {
            "train.de": "cb5a23529b65ec2061f1dc446192a9c37382b63cc75f81a0be59d34894b3a505",
            "train.en": "08925f8e0572bcd5a006702fc5fe20e2d77c6917d4eebd576fc20de6693c2119",
            "dev.de": "97232bd273eceb7207f689527386a97e4be2616b18ada47576bdaf96c8ae1f00",
            "dev.en": "46573ce391ae227f1c72f873392436a20ef18e0a6d518098cfbd70b77c8572ec",
            "test.de": "c6a33d39d48f9f510de147651316cd9d918e09ad0219df734a2f16b6baccacc4",
            "test.en": "5b7f32627cf99eced828311b955dae9800bb52bc8b91cf8b6526829e605b29d2",
        },
        _MULTI30K_PARTS,
    ),
    "multi30k-raw": Dataset(
        "the same captions as they were written, with capitals and punctuation in place",
        ("de", "en"),
        False,
        _MULTI30K_LICENCE,
        _MULTI30K_CREDIT,
        _MULTI30K + "/raw/{part}.{language}.gz",
        {
            "train.de": "726e39b2fa9eb9ffb6dc763fb35a179f80fae06ffc5d28b6ace5faa883de28a6",
            "train.en": "d79cfa999dd4c51d2cb42499b6796d5a882c3a8a961923c25a898c90f8bbd56f",
            "dev.de": "f0cba2f995189cf5770f29a8a9a537a3ad3f51657ad873405082ff6863a5e75a",
            "dev.en": "14f7d25ddd868909a9213e361768460edcacdd6ab9d1e77b92560dc10c10dc28",
            "test.de": "9204244e408ccb38d2a55cfcd344df15005fc42a07a6e55ca6c52b6ababb8cc8",
            "test.en": "611d361c6334bc7246101d48097c13cf5c4413c5befc793cc629934359d532d9",
        },
        _MULTI30K_PARTS,
    ),
    "tanaka": Dataset(
        "50,000 short Japanese-English sentences, tokenised and lower-cased",
        ("ja", "en"),
        True,
        "none is stated by the publisher of this selection",
        "the Tanaka Corpus, as selected in odashi/small_parallel_enja",
        "odashi/small_parallel_enja/312408a11c5fbcbc09443bebb18121f7efdcd61e/{part}.{language}",
        {
            "train.ja": "fc81a1434349ec98a449d7ae9cd2530057f689637684ecfed3501ea6a8a07ecc",
            "train.en": "148b05dcd28638fe20ee84f2b1127001c80982be352007dda241fb759adadc76",
            "dev.ja": "cd534f56b8639dc130f86a365e5ec0aa70042000bdd740a622fbbf8b6be4acca",
            "dev.en": "04a2673449770657fd5e3b963cb856be3130923212b6db8ac7eaeef18f06c041",
            "test.ja": "d37dc460a81b064e4106c8913eb11fa300da05cf3f58a7a5bbfec7e20947ddef",
            "test.en": "45edb380749ec2b49cca7618fc5a7595fc9f791180672ba466b90c873a4aa8bf",
        },
    ),
}


def cache_folder(cache: PathArgument | None = None) -> Path:
    """`cache`, or else `$FST_MT_CACHE`, or else the system's place for caches."""
    import pooch

    return Path(cache or os.environ.get("FST_MT_CACHE") or pooch.os_cache("fst-mt")).expanduser()


def download(name: str, cache: PathArgument | None = None, mirror: str | None = None) -> Path:
    """The folder with a data set's `train.de`, `dev.en` and so on. Good files are fetched once.

    `mirror`, or else `$FST_MT_MIRROR`, is a server that has the same paths as the public host.
    """
    if name not in DATASETS:
        raise InputError(f"there is no data set {name!r}", f"Choose from {', '.join(DATASETS)}.")
    host = (mirror or os.environ.get("FST_MT_MIRROR") or _HOST).rstrip("/")
    if not host.startswith(("http://", "https://")):
        raise InputError(f"the mirror {host!r} is no web address", "Begin it with https://.")
    dataset, folder = DATASETS[name], cache_folder(cache) / name
    try:
        folder.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        remedy = "Name another folder with --cache."
        raise InputError(f"cannot make it ({error.strerror})", remedy, folder) from error
    for file, checksum in dataset.checksums.items():
        address, path = f"{host}/{dataset.address_of(file)}", folder / file
        if address.endswith(".gz"):
            packed = folder / "packed" / f"{file}.gz"
            _fetch(address, checksum, packed)
            with open_bytes(packed) as text, open_output(path) as output:
                shutil.copyfileobj(text, output)
        else:
            _fetch(address, checksum, path)
    return folder


def _fetch(address: str, checksum: str, path: Path) -> None:
    """pooch gives a file its name only once its checksum is right."""
    import pooch
    import requests

    def downloader(url: str, draft: str, _: object) -> None:
        _logger.info("Downloading %s", path.name)
        pooch.HTTPDownloader(chunk_size=1 << 16, timeout=_TIMEOUT)(url, draft, None)

    pooch.get_logger().setLevel(logging.WARNING)
    for pause in (*_PAUSES, None):
        try:
            pooch.retrieve(address, f"sha256:{checksum}", path.name, path.parent, None, downloader)
            return
        except (requests.RequestException, ValueError) as error:
            reason, may_pass = _failure(error)
            if pause is None or not may_pass:
                remedy = "Try again, or name another server with --mirror."
                raise DownloadError(f"cannot download {address}: {reason}. {remedy}") from error
            _logger.info("%s: %s. Trying again.", path.name, reason)
            time.sleep(pause)


def _failure(error: Exception) -> tuple[str, bool]:
    """Why a download failed, and whether another try might do better."""
    import requests

    if isinstance(error, requests.HTTPError) and error.response is not None:
        status = error.response.status_code
        return f"the server answered {status}", status in (408, 429) or status >= 500
    if isinstance(error, requests.Timeout):
        return f"the server was silent for {_TIMEOUT:g} seconds", True
    if isinstance(error, requests.RequestException):
        return "there was no connection, or it broke off", True
    return "what came has the wrong checksum, and was not kept", True
