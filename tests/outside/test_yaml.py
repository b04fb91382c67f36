"""The STRUCTURE that ferule writes, against a YAML 1.1 reader."""
import unittest

import yaml
from common import CORPUS, ROOT, InFolder


class Yaml(InFolder):
    def test_both_styles_are_one_document_whose_numbers_are_numbers(self):
        documents = []
        for style in ("block", "flow"):
            self.ferule("convert", ROOT / "tests/data/every-record.yaml", "out.yaml", "--style", style)
            documents.append(yaml.safe_load((self.folder / "out.yaml").read_text()))
        self.assertEqual(documents[0], documents[1])
        steel = next(record["ISOMATERIAL"] for record in documents[0]["STRUCTURE"] if "ISOMATERIAL" in record)
        self.assertEqual((steel["Emod"], steel["thermX"]), (2.1e11, 1.2e-5))
        self.assertIn({"LOADCASE": {"loadCaseID": 2, "name": "no"}}, documents[0]["STRUCTURE"])

    @unittest.skipUnless(CORPUS.is_dir(), "needs the corpus")
    def test_a_real_ufo_model_reads_back_equal(self):
        source = CORPUS / "yamlparser/YAMLParser/Joint_model.usf"
        for style in ("block", "flow"):
            self.ferule("convert", source, "joint.yaml", "--style", style)
            self.ferule("diff", source, "joint.yaml", "--tolerance", "1e-14")
