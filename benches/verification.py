#!/usr/bin/env python3
"""The table of docs/verification.md, from the rows that the solver's tests print."""
import subprocess

from solving import ROOT, table

command = "cargo test --package ferule-solver --test verification -- --nocapture --test-threads 1".split()
printed = subprocess.run(command, cwd=ROOT, check=True, stdout=subprocess.PIPE, text=True).stdout
rows = [line[2:-2].split(" | ") for line in printed.splitlines() if line.startswith("| ")]
rows.sort(key=lambda row: row[0].split(":")[0])
rows = [[problem, f"{float(reference):.5g}", f"{float(ours):.5g}", error] for problem, reference, ours, error in rows]
table("Verification", ["Problem", "Reference", "Ours", "Error"], rows)
