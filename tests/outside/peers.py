"""Runs CalculiX and MYSTRAN on a deck, and reads their answers."""
import os
import re
import signal
import subprocess
from dataclasses import dataclass, field
from pathlib import Path

MYSTRAN = Path(os.environ.get("MYSTRAN", Path(__file__).resolve().parents[2] / "target/mystran/bin/mystran"))
SECONDS, BYTES = 20, 3 << 30
ONE_THREAD = {"OMP_NUM_THREADS": "1", "OPENBLAS_NUM_THREADS": "1", "RAYON_NUM_THREADS": "1"}


class Stopped(Exception):
    """A program gave no answer. The text says why."""


@dataclass
class Answer:
    """The translations of each static case by node, and the frequencies or factors of each search."""

    cases: list[dict[int, list[float]]] = field(default_factory=list)
    searches: list[list[float]] = field(default_factory=list)


def run(folder: Path, *command: object, seconds: int = SECONDS) -> subprocess.CompletedProcess[str]:
    """`seconds` are those of the processor, so that a busy machine stops no more runs than a quiet one."""
    words = ["prlimit", f"--cpu={seconds}:{seconds + 5}", "--core=0", *map(str, command)]
    try:
        done = subprocess.run(
            words, cwd=folder, env=os.environ | ONE_THREAD, stdin=subprocess.DEVNULL, capture_output=True,
            text=True, errors="replace", timeout=30 * seconds, check=False,
        )
    except subprocess.TimeoutExpired:
        raise Stopped("it hangs") from None
    if done.returncode == -signal.SIGXCPU:
        raise Stopped(f"it takes more than {seconds} s")
    return done


def number(word: str) -> float:
    """Fortran leaves the E out of an exponent with three digits."""
    return float(re.sub(r"(?<=\d)([-+]\d{3})$", r"E\1", word))


def table(text: str, title: str) -> list[list[list[str]]]:
    """Under each heading that matches, the words of the first run of lines that start with a whole number."""
    runs = re.findall(rf"{title}.*\n(?:(?! +\d+ ).*\n){{0,8}}((?: +\d+ .*\n\n*)+)", text)
    return [[line.split() for line in lines.splitlines() if line] for lines in runs]


def calculix(deck: Path) -> Answer:
    """Displacements are global."""
    text = deck.read_text()
    nodes = re.findall(r"^ *(\d+),", "".join(re.findall(r"^\*NODE\n([^*]*)", text, re.MULTILINE)), re.MULTILINE)
    text = text.replace("*STEP", "*NSET, NSET=PROBED\n" + ",\n".join(nodes) + "\n*STEP", 1)
    steps = text.split("*END STEP")
    request = "*NODE PRINT, NSET=PROBED, GLOBAL=YES, FREQUENCY={}\nU\n*END STEP"
    probed = deck.with_name("probed.inp")
    probed.write_text("".join(step + request.format(int("\n*STATIC" in step)) for step in steps[:-1]) + "\n")
    # It takes room for every id up to the largest.
    done = run(deck.parent, "prlimit", f"--as={BYTES}", "ccx", probed.stem)
    if error := re.search(r"\*ERROR.*\n.*", done.stdout):
        raise Stopped("ccx: " + " ".join(error[0].split()))
    if done.returncode:
        raise Stopped(f"ccx ends with status {done.returncode}")
    listing = probed.with_suffix(".dat").read_text()
    cases = [{int(row[0]): [number(v) for v in row[1:4]] for row in rows} for rows in table(listing, "displacements ")]
    frequencies = [[number(row[3]) for row in rows] for rows in table(listing, "E I G E N V A L U E   O U T")]
    factors = [[number(row[1]) for row in rows] for rows in table(listing, "B U C K L I N G   F A C T O R")]
    return Answer(cases, frequencies + factors)


def mystran(deck: Path) -> Answer:
    """Displacements are in the axes of each node. Static cases beside vibration need a run of their own."""
    text, answer = deck.read_text(), mystran_once(deck)
    static = re.sub(r"^SUBCASE.*\n(  .*\n)*  METHOD.*\n(  .*\n)*", "", text, flags=re.MULTILINE)
    if text.startswith("SOL 103") and "\nSUBCASE" in static:
        second = deck.with_name("static.bdf")
        second.write_text(static.replace("SOL 103", "SOL 101", 1))
        answer.cases = mystran_once(second).cases
    return answer


def mystran_once(deck: Path) -> Answer:
    """The shapes of modes are not among the displacements."""
    done = run(deck.parent, MYSTRAN, deck.name)
    output = deck.with_suffix(".F06")
    listing = output.read_text(errors="replace") if output.exists() else ""
    if error := re.search(r"\*ERROR.*", listing):
        raise Stopped("MYSTRAN: " + " ".join(error[0].split()))
    if "terminated normally" not in done.stdout:
        raise Stopped(f"MYSTRAN ends with status {done.returncode}")
    moved = table(listing, "D I S P L A C E M E N T S")
    cases = [{int(row[0]): [number(v) for v in row[2:5]] for row in rows} for rows in moved]
    roots = table(listing, "R E A L   E I G E N V A L U E S")
    return Answer(cases, [[number(row[4 if len(row) > 4 else 2]) for row in rows] for rows in roots])
