"""`tempra check` for use in tests: `assert_plugin("my-problem")`."""

from tempra.testing._check import assert_plugin, check_plugin
from tempra.testing._report import Finding, Report

__all__ = ["Finding", "Report", "assert_plugin", "check_plugin"]
