"""How often `flnet signals --first-out` puts the true cause of a simulated stop first."""

import argparse
from collections import defaultdict
from concurrent.futures import ProcessPoolExecutor
from itertools import count, islice
from statistics import median

from benchmarks.machines import Marked, run_line

FIRST_SEED = 7_000_000
AIM = 0.95


def _marks(seed: int) -> list[Marked]:
    return run_line(seed)[0]


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--stops", type=int, default=200)
    parser.add_argument("--first-seed", type=int, default=FIRST_SEED)
    arguments = parser.parse_args()
    marked: list[tuple[int, Marked]] = []
    seeds = count(arguments.first_seed)
    with ProcessPoolExecutor() as pool:
        while len(marked) < arguments.stops:
            batch = list(islice(seeds, 8))
            for seed, marks in zip(batch, pool.map(_marks, batch), strict=True):
                marked += ((seed, each) for each in marks)
    rows = defaultdict(list)
    for seed, each in marked[: arguments.stops]:
        for key in (
            each.cause,
            "bus" if seed % 2 else "ring",
            "tags" if seed % 4 < 2 else "no tags",
        ):
            rows[key].append((seed, each))
    rows = defaultdict(list, sorted(rows.items())) | {"all": marked[: arguments.stops]}
    print("           stops  first  tied  later  missed  suspects  seeds where not first")
    for key, own in rows.items():
        ranks = [each.rank for _, each in own]
        tied = sum(each.is_tied for _, each in own)
        later = len(own) - ranks.count(0) - ranks.count(None) - tied
        failed = " ".join(str(seed) for seed, each in own if each.rank != 0)
        print(
            f"{key:<10} {len(own):5} {ranks.count(0):6} {tied:5} {later:6} {ranks.count(None):7} "
            f"{median(each.suspects for _, each in own):9}  {failed[:60]}"
        )
    return sum(each.rank == 0 for _, each in rows["all"]) < AIM * len(rows["all"])


if __name__ == "__main__":
    raise SystemExit(main())
