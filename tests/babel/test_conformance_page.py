"""docs/reference/conformance.md names only tests that exist."""

import re
from pathlib import Path

HERE = Path(__file__).resolve().parent
PAGE = HERE.parents[1] / "docs" / "reference" / "conformance.md"


def cited_tests():
    """The code spans in the last column of each requirement's row."""
    rows = [line for line in PAGE.read_text().splitlines() if re.match(r"\| [0-9A-C]", line)]
    return {row: re.findall(r"`([^`]+)`", row.split("|")[-2]) for row in rows}


def test_every_requirement_names_a_test():
    cited = cited_tests()
    assert cited
    assert [row for row, names in cited.items() if not names] == []


def test_every_named_test_exists():
    sources = "".join(path.read_text() for path in HERE.glob("*_test.cpp"))
    existing = set(re.findall(r'TEST_CASE\(\s*"([^"]+)"', sources))
    assert {name for names in cited_tests().values() for name in names} - existing == set()
