"""`python -m fuzz TARGET --seconds N`"""

import argparse
import hashlib
import sys
import traceback
from pathlib import Path
from random import Random

from fuzz.target import NAMES, Target, load

HANG_SECONDS = 20  # instrumented code is several times slower
MEMORY_MB = 600  # libFuzzer's own tables and the corpus count too


class Faults:
    """Runs inputs, and saves the first that raises at each place, so that fuzzing can go on."""

    def __init__(self, target: Target, folder: Path) -> None:
        self._target = target
        self._folder = folder
        self.places: set[str] = set()

    def run(self, data: bytes) -> None:
        try:
            self._target.run(data)
        except Exception as error:
            last = traceback.extract_tb(error.__traceback__)[-1]
            place = f"{type(error).__name__}-{Path(last.filename).stem}-{last.lineno}"
            if place not in self.places:
                self.places.add(place)
                (self._folder / place).write_bytes(data)
                print(f"FAULT, saved as {self._folder / place}", file=sys.stderr)
                traceback.print_exception(error, limit=-8)


def fuzz(name: str, seconds: int, corpus: Path, found: Path) -> None:
    """libFuzzer ends the process."""
    import atheris

    # The commands import much of their code late, so this stays on throughout.
    with atheris.instrument_imports(include=["analyzer", "dissectors"]):
        target = load(name)
        faults = Faults(target, found)
        for seed in target.seeds():
            (corpus / hashlib.sha1(seed).hexdigest()).write_bytes(seed)
            faults.run(seed)  # a late import under libFuzzer's timer could look like a hang

        def mutate(data: bytes, max_size: int, seed: int) -> bytes:
            if seed % 2:
                return bytes(atheris.Mutate(data, max_size))
            return target.mutate(data, Random(seed))[:max_size]

        flags = {
            "max_total_time": seconds,
            "max_len": target.max_bytes,
            "timeout": HANG_SECONDS,
            "rss_limit_mb": MEMORY_MB,
            "artifact_prefix": f"{found}/",
            "print_final_stats": 1,
        }
        arguments = [name, str(corpus), *(f"-{flag}={value}" for flag, value in flags.items())]
        atheris.Setup(arguments, faults.run, custom_mutator=mutate)
        atheris.Fuzz()


def replay(name: str, corpus: Path, found: Path) -> int:
    target = load(name)
    faults = Faults(target, found)
    saved = [path.read_bytes() for path in (*found.iterdir(), *corpus.iterdir())]
    for data in (*saved, *target.seeds()):
        faults.run(data)
    print(f"{name}: the seeds and {len(saved)} saved inputs gave {len(faults.places)} faults")
    return 1 if faults.places else 0


def main() -> int:
    parser = argparse.ArgumentParser(prog="python -m fuzz", description="Fuzz one parser.")
    parser.add_argument("target", choices=NAMES)
    parser.add_argument("--seconds", type=int, default=300, help="default: 300")
    parser.add_argument("--folder", type=Path, default=Path("build/fuzz"), help="for the results")
    parser.add_argument("--replay", action="store_true", help="only run the saved inputs again")
    options = parser.parse_args()
    corpus, found = (options.folder / options.target / part for part in ("corpus", "faults"))
    for folder in (corpus, found):
        folder.mkdir(parents=True, exist_ok=True)
    if options.replay:
        return replay(options.target, corpus, found)
    try:
        fuzz(options.target, options.seconds, corpus, found)
    except ModuleNotFoundError as error:
        parser.error(f"{error}: run pip install -e '.[fuzz]'")
    return 0


if __name__ == "__main__":
    sys.exit(main())
