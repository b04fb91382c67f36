"""Small decks, written for CalculiX and for Nastran, and solved there. `converted.py` does the same with a corpus."""
import unittest

import peers
from common import FERULE, ROOT, InFolder
from converted import Check

DECKS = ROOT / "tests/data/converted"
LONG, WIDE = 12, 4
MIDDLE = range(1 + WIDE // 2, (LONG + 1) * (WIDE + 1), WIDE + 1)
STIFFENED = ["PSHELL,1,1,2.,1,,1"]
STIFFENED += [f"CBAR,{101 + k},2,{MIDDLE[k]},{MIDDLE[k + 1]},0.,0.,1.\n,,,0.,0.,-4.,0.,0.,-4." for k in range(LONG)]


def strip(cards, solution="SOL 101\nCEND\nLOAD = 1"):
    """A clamped strip of shells under a pressure. `cards` give its property 1, and any more."""

    def node(i, j):
        return 1 + j + (WIDE + 1) * i

    lines = [f"GRID,{node(i, j)},,{10 * i}.,{10 * j}.,0." for i in range(LONG + 1) for j in range(WIDE + 1)]
    cells = [(i, j) for i in range(LONG) for j in range(WIDE)]
    corners = [(node(i, j), node(i + 1, j), node(i + 1, j + 1), node(i, j + 1)) for i, j in cells]
    lines += [f"CQUAD4,{a},1,{a},{b},{c},{d}\nPLOAD2,1,.001,{a}" for a, b, c, d in corners]
    lines += [f"SPC1,1,123456,1,THRU,{WIDE + 1}", "MAT1,1,7.+4,,.3,2.7-9", *cards]
    return f"{solution}\nSPC = 1\nBEGIN BULK\n" + "\n".join(lines) + "\nENDDATA\n"


class Converted(InFolder):
    def assert_through(self, deck, target):
        check = Check(FERULE)
        outcome = check.outcome(deck, check.solve(deck), target)
        self.assertEqual((outcome.cause, outcome.losses), ("", []), outcome.detail)

    def made(self, text):
        (self.folder / "made.bdf").write_text(text)
        return self.folder / "made.bdf"


class CalculiX(Converted):
    def test_frames(self):
        for deck in sorted(DECKS.glob("*-frame.bdf")):
            with self.subTest(deck.name):
                self.assert_through(deck, "calculix")

    def test_a_laminate_that_twists_as_it_bends(self):
        plies = ["MAT8,2,1.4+5,1.+4,.3,5.+3,5.+3,3.+3", "PCOMP,1\n,2,.5,30.,,2,.5,-60.\n,2,.5,0.,,2,.5,30."]
        self.assert_through(self.made(strip(plies)), "calculix")

    def test_a_force_in_the_plane_of_a_laminate_is_a_loss_and_one_across_it_is_not(self):
        plies = ["MAT8,2,1.4+5,1.+4,.3,5.+3,5.+3,3.+3", "PCOMP,1\n,2,.5,30.,,2,.5,-60."]
        for direction, is_lost in [("1.,0.,0.", True), ("0.,0.,1.", False)]:
            deck = self.made(strip([*plies, f"FORCE,1,65,,1.,{direction}"]))
            done = peers.run(self.folder, FERULE, "convert", deck, "written.inp", "--to", "calculix")
            self.assertEqual((done.returncode, "the spread of forces" in done.stderr), (is_lost, is_lost))

    def test_beams_beneath_a_shell_with_a_load_along_them(self):
        loads = [f"PLOAD1,1,{101 + k},FZ,FR,0.,.1,1.,.1" for k in range(LONG)]
        self.assert_through(self.made(strip([*STIFFENED, "PBARL,2,1,,BAR\n,3.,6.", *loads])), "calculix")

    def test_a_heated_beam_on_a_shell_bends_it(self):
        cards = [*STIFFENED, "PBARL,2,3,,BAR\n,3.,6.", "MAT1,3,7.+4,,.3,,2.-5,20.", "TEMPD,2,120."]
        self.assert_through(self.made(strip(cards, "SOL 101\nCEND\nTEMP(LOAD) = 2")), "calculix")

    def test_a_link_to_the_rotations_of_shells_is_a_loss(self):
        deck = self.made(strip(["PSHELL,1,1,2.,1,,1", "GRID,99,,130.,0.,0.", "RBE2,99,61,123456,99"]))
        done = peers.run(self.folder, FERULE, "convert", deck, "written.inp", "--to", "calculix")
        self.assertEqual(done.returncode, 1)
        self.assertIn("couplings on rotations", done.stderr)

    def test_a_table_over_the_total_strain_yields_at_that_strain(self):
        self.ferule("convert", DECKS / "yielding-cube.bdf", "written.inp", "--to", "calculix")
        answer = peers.calculix(self.folder / "written.inp")
        # The stress of 230 is halfway between the strains 0.001 and 0.003. CalculiX's strains are not quite small.
        self.assertAlmostEqual(answer.cases[0][7][2], 0.002, delta=0.002 * 0.02)


@unittest.skipUnless(peers.MYSTRAN.exists(), "needs MYSTRAN, which .ci/install-tools gets by micromamba")
class Mystran(Converted):
    def test_frames(self):
        self.assert_through(DECKS / "skew-frame.bdf", "nastran")

    def test_quadratic_bricks_with_reduced_integration_under_a_pressure(self):
        self.assert_through(DECKS / "reduced-brick.inp", "nastran")
