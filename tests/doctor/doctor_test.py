#!/usr/bin/env python3
"""Runs `resstac doctor` as a user does.

Usage: doctor_test.py RESSTAC, or doctor_test.py DOCTOR_ON_DOUBLES VARIABLE=VALUE...
"""

import os
import re
import subprocess
import sys
import unittest
from pathlib import Path

TOOL = os.path.abspath(sys.argv[1])
ON_DOUBLES = ["env", *sys.argv[2:], TOOL]
QUICK = ["--size", "64x32", "--range", "16", "--timeout", "800"]


class Report:
    def __init__(self, command, **variables):
        result = subprocess.run(
            command, stdout=subprocess.PIPE, stderr=subprocess.PIPE, env={**os.environ, **variables}
        )
        self.status = result.returncode
        self.text = result.stdout.decode()
        self.errors = result.stderr.decode()
        self.rows = dict(re.findall(r"^  (\S.*?)  +(.*)$", self.text, re.MULTILINE))


class ThisMachine(unittest.TestCase):
    def test_everything_works_or_says_why_not(self):
        report = Report([TOOL, "doctor", *QUICK], HOME=str(Path(TOOL).parents[1]))
        self.assertEqual(report.status, 0, report.text + report.errors)
        self.assertRegex(report.rows["Libraries"], r"GStreamer 1\.\d+\.\d+, GLib 2\.\d+\.\d+, OpenCV 4\.")
        self.assertEqual(report.rows["Plugin"], "~/gst/libgstresstac.so")
        self.assertRegex(report.rows["reference"], r"^ok +finds the true disparity of \d\d% .* ms a pair")
        self.assertRegex(report.rows["system"], r"^ok +equals the reference; .* ms a pair on [a-z]+\d*$")
        for name in ["cuda", "neon", "avx512", "avx2", "NVMM", "CUDAMemory"]:
            self.assertRegex(report.rows[name], r"^(ok +equals the reference.* ms a pair|absent +\w+ \w+)")
        self.assertTrue(report.text.endswith("No check failed.\n"))

    def test_masked_instruction_sets_are_absent(self):
        mask = "neon,avx2,avx512"
        report = Report([TOOL, "doctor", *QUICK], RESSTAC_CPU_DISABLE=mask)
        self.assertIn("RESSTAC_CPU_DISABLE=" + mask, report.rows["Environment"])
        for name in mask.split(","):
            self.assertRegex(report.rows[name], "^absent")

    def test_bad_arguments(self):
        for argument, words in [("x", "options only"), ("--size=65x32", "even"), ("--range=0", "from 16")]:
            report = Report([TOOL, "doctor", argument])
            self.assertEqual((report.status, report.text), (2, ""))
            self.assertIn(words, report.errors)


class ImaginedJetson(unittest.TestCase):
    def test_a_working_gpu(self):
        report = Report([*ON_DOUBLES, "working", *QUICK])
        self.assertEqual(report.status, 0, report.text + report.errors)
        self.assertRegex(report.rows["GPU"], r"^A test double, sm_\d+, .* driver for CUDA 10\.2")
        self.assertRegex(report.rows["cuda"], r"^ok +equals the reference with \d+ settings; .* ms a pair")
        for name in ["system", "NVMM"]:
            self.assertRegex(report.rows[name], r"^ok +equals the reference; .* on cuda$")

    def test_a_build_for_another_gpu(self):
        report = Report([*ON_DOUBLES, "no-kernels", *QUICK])
        self.assertEqual(report.status, 0, report.text + report.errors)
        for name in ["cuda", "NVMM"]:
            self.assertRegex(report.rows[name], r"^absent .*-Dgpu_architectures=72")

    def test_a_failing_gpu(self):
        report = Report([*ON_DOUBLES, "failing", *QUICK])
        self.assertEqual(report.status, 1, report.text + report.errors)
        self.assertRegex(report.rows["cuda"], r"^FAILED .*(GPU|memory)")
        self.assertRegex(report.rows["reference"], r"^ok")
        self.assertIn("Failed: cuda", report.text)


if __name__ == "__main__":
    unittest.main(argv=[sys.argv[0], "ImaginedJetson" if sys.argv[2:] else "ThisMachine"])
