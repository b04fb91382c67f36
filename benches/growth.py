"""Runs each command on many patterns at one and at ten times the size, and prints those that grow more than 15-fold.

Arguments pick patterns by words of their titles. Times are CPU seconds, less those of the same command on a tiny deck.
"""
import os
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path

from patterns import PATTERNS, Pattern
from solving import FERULE, table

COUNTS = [20, 2_000, 20_000]
MOST_GROWTH = 15
# Less than this is noise, in seconds and in MiB.
LEAST = [0.02, 8.0]
# For a command that has become quadratic, in CPU seconds and in KiB.
CAPS = "ulimit -t 30; ulimit -v 8000000"
COMMANDS = [
    "info {}",
    "info {} --parts",
    "check {} --quality",
    "cards {} --json",
    "diff {} {}",
    "edit {} --translate 1,0,0 --out out",
    "renumber {} --offset 7 --force --out out",
    "flatten {} --force --out out/{}",
    "view {} --out out/a.html",
    *(f"convert {{}} out/b.{to} --allow-loss --rewrite" for to in ["k", "inp", "bdf"]),
    *(f"convert {{}} out/b.{to} --allow-loss" for to in ["yaml", "json", "vtu", "med"]),
]


def cost(command: str, deck: Path) -> tuple[float, float, int]:
    """CPU seconds, peak MiB and the exit status."""
    shutil.rmtree(deck.parent / "out", ignore_errors=True)
    words = ["sh", "-c", f'{CAPS}; exec "$0" "$@"', str(FERULE), *command.replace("{}", deck.name).split()]
    process = subprocess.Popen(words, cwd=deck.parent, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL)
    _, status, usage = os.wait4(process.pid, 0)
    return usage.ru_utime + usage.ru_stime, usage.ru_maxrss / 1024, os.waitstatus_to_exitcode(status)


def written(make: Pattern, count: int, folder: Path) -> Path:
    folder.mkdir()
    files = make(count)
    for name, text in files.items():
        (folder / name).write_text(text)
    return folder / next(iter(files))


def findings(title: str, folder: Path) -> list[list[str]]:
    decks = [written(PATTERNS[title], count, folder / str(count)) for count in COUNTS]
    rows = []
    for command in COMMANDS:
        tiny, small, large = (cost(command, deck) for deck in decks)
        growths = [(large[k] - tiny[k]) / max(small[k] - tiny[k], LEAST[k]) for k in (0, 1)]
        if max(growths) > MOST_GROWTH or large[2] != 0:
            figures = [f"{large[0]:.2f} s", f"{large[1]:.0f} MiB", *(f"{growth:.0f}" for growth in growths)]
            rows.append([title, command.replace(" {}", ""), *figures, str(large[2])])
    return rows


found = []
titles = [title for title in PATTERNS if any(word in title for word in sys.argv[1:] or [""])]
for title in titles:
    print(title, file=sys.stderr)
    with tempfile.TemporaryDirectory() as scratch:
        found += findings(title, Path(scratch))
heads = ["Many", "Command", "Time", "Memory", "Growth of time", "Of memory", "Status"]
table(f"Of {len(titles)} patterns and {len(COMMANDS)} commands, those that grow too fast or fail", heads, found)
