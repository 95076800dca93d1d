"""Add up the JUnit reports in the given folders: name what was skipped or failed, then print one count line."""

import sys
from collections import Counter
from collections.abc import Iterator
from pathlib import Path
from xml.etree import ElementTree


def outcomes(report: Path) -> Iterator[tuple[str, str, str]]:
    """The name, outcome and reason of each test in a report."""
    for case in ElementTree.parse(report).iter("testcase"):
        name, skipped = case.attrib["name"], case.find("skipped")
        if case.find("failure") is not None or case.find("error") is not None:
            yield name, "failed", ""
        elif skipped is not None:
            yield name, "skipped", skipped.get("message", "").strip().rpartition("\n")[2]
        else:
            yield name, "skipped" if case.get("status") in ("disabled", "notrun") else "passed", ""


def single_tests(folder: Path) -> Iterator[tuple[str, str, str]]:
    """The tests inside each of CTest's entries, or the entry itself where its report does not explain it."""
    for entry, outcome, reason in outcomes(folder / "ctest.xml"):
        report = folder / f"{entry}.xml"
        inner = list(outcomes(report)) if report.exists() else []
        yield from ((f"{entry}: {name}", result, why) for name, result, why in inner)
        if not inner or (outcome == "failed" and all(result != "failed" for _, result, _ in inner)):
            yield entry, outcome, reason


def main() -> None:
    count: Counter[str] = Counter()
    for folder in sys.argv[1:]:
        for name, outcome, reason in single_tests(Path(folder)):
            count[outcome] += 1
            if outcome != "passed":
                print(f"{outcome.upper()} {name}" + (f" ({reason})" if reason else ""))
    print(f"{count['passed']} passed, {count['failed']} failed, {count['skipped']} skipped")


if __name__ == "__main__":
    main()
