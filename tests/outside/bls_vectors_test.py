import unittest

import bls_vectors


class BlsVectors(unittest.TestCase):
    def test_the_stored_vectors_are_what_py_ecc_computes(self):
        stored = {path.name: path.read_text() for path in bls_vectors.FOLDER.iterdir()}
        self.assertEqual(stored, bls_vectors.files())
