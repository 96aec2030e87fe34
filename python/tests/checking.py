"""The script that checks certificates, as a module."""

import importlib.util
import sys

from conftest import ROOT

specification = importlib.util.spec_from_file_location("check_certificate", ROOT / "scripts" / "check_certificate.py")
checker = sys.modules["check_certificate"] = importlib.util.module_from_spec(specification)
specification.loader.exec_module(checker)
