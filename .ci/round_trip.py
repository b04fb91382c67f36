#!/usr/bin/env python3
"""Takes each deck of the corpus through two changes, after which `diff` must find nothing.

    round_trip.py FERULE CORPUS

One renumbers it there and back. The other converts it to each format, if it is small and that loses nothing.
Decks that stop with a message are listed by its cause. A difference, a crash or a refusal on the way back fails.
"""

import json
import os
import re
import subprocess
import sys
import tempfile
from collections import defaultdict
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

OFFSET = 1000
SAME = "come back the same"
CONVERTED = "conversions without a loss pass diff"
FAILED = "FAILED: "
TARGETS = {
    "lsdyna": "k",
    "abaqus": "inp",
    "nastran": "bdf",
    "pamcrash": "pc",
    "radioss": "rad",
    "ufo": "ufo",
    "sesam": "fem",
    "ansys": "cdb",
}
# Larger decks take long and bring few further kinds of record.
LARGEST_CONVERTED = 100_000
CAUSES = ["could hide an id", "only a keyword deck", "is worked out from", "does not fit", "would have these faults"]


def decks(corpus: Path) -> list[Path]:
    cases = [json.loads(line) for line in (corpus / "cases.jsonl").read_text().splitlines()]
    return sorted({corpus / case["file"] for case in cases if "mesh" in case})


def run(ferule: str, *words: object) -> subprocess.CompletedProcess[str]:
    command = [ferule, *map(str, words)]
    return subprocess.run(command, capture_output=True, text=True, errors="replace", timeout=300, check=False)


def conversions(ferule: str, deck: Path) -> list[str]:
    """For each format that takes the deck without a loss, whether `diff` then passes."""
    outcomes = []
    with tempfile.TemporaryDirectory() as scratch:
        for target, extension in TARGETS.items():
            copy = Path(scratch, f"{target}.{extension}")
            done = run(ferule, "convert", deck, copy, "--to", target)
            if done.returncode == 0:
                found = run(ferule, "diff", deck, copy)
                outcomes.append(CONVERTED if found.returncode == 0 else f"{FAILED}as {target}, {found.stdout[:300]}")
            elif done.returncode != 1:
                outcomes.append(f"{FAILED}as {target}, {done.stderr[:300]}")
    return outcomes


def outcome(ferule: str, deck: Path) -> str:
    def renumbered(source: Path, offset: int, folder: Path) -> Path | str:
        done = run(ferule, "renumber", source, "--offset", offset, "--out", folder)
        if written := re.match(r"wrote (.*): \d+ ids", done.stdout):
            return Path(written[1])
        message = next((line[7:] for line in done.stderr.splitlines() if line.startswith("error: ")), done.stderr)
        cause = next((cause for cause in CAUSES if cause in message), re.sub(r"\d+", "N", message)[:100])
        return cause if done.returncode == 1 else FAILED + message

    with tempfile.TemporaryDirectory() as scratch:
        there = renumbered(deck, OFFSET, Path(scratch, "there"))
        if isinstance(there, str):
            return there
        back = renumbered(there, -OFFSET, Path(scratch, "back"))
        if isinstance(back, str):
            return f"{FAILED}on the way back, {back}"
        found = run(ferule, "diff", deck, back)
        return SAME if found.stdout == "the models are the same\n" else FAILED + found.stdout + found.stderr[:300]


def main(ferule: str, corpus: Path) -> int:
    by_outcome: dict[str, list[str]] = defaultdict(list)
    paths = decks(corpus)
    with ThreadPoolExecutor(os.cpu_count()) as pool:
        for deck, found in zip(paths, pool.map(lambda deck: outcome(ferule, deck), paths), strict=True):
            by_outcome[found].append(str(deck.relative_to(corpus)))
        small = [deck for deck in paths if deck.stat().st_size <= LARGEST_CONVERTED]
        for deck, outcomes in zip(small, pool.map(lambda deck: conversions(ferule, deck), small), strict=True):
            for found in outcomes:
                by_outcome[found].append(str(deck.relative_to(corpus)))
    for found, names in sorted(by_outcome.items(), key=lambda item: -len(item[1])):
        listed = names if found not in (SAME, CONVERTED) else []
        print(f"{len(names):4} {found}" + "".join(f"\n       {name}" for name in listed))
    return int(SAME not in by_outcome or any(found.startswith(FAILED) for found in by_outcome))


if __name__ == "__main__":
    sys.exit(main(sys.argv[1], Path(sys.argv[2])))
