"""The driver's quick set of references, for the build that PARTICLIZE_SIMD names."""
import os

import through_python
import particlize as pz
import test_platform


class References(test_platform.Platform):
    def table(self, *arguments):
        return through_python.table(*arguments)

    def sampled(self, *arguments):
        return through_python.call("sample", *arguments)[["pdg", "px", "py"]].tolist()

    def test_it_is_the_build_that_was_asked_for(self):
        self.assertEqual(pz.simd, os.environ.get("PARTICLIZE_SIMD") or pz._cpu.widths[-1])
