"""Results as JUnit XML: a suite for each board, and a case for each check."""

import re
from collections.abc import Sequence
from xml.etree import ElementTree

from myoedge.hil.results.flat import figures_of
from myoedge.hil.results.result import Result
from myoedge.hil.results.summary import board_names

_NOT_XML = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff\ufffe\uffff]")


def junit_properties(result: Result) -> list[tuple[str, float]]:
    """Each figure as a bare number, which a CI server can plot. Its name has the unit, and marks an estimate."""
    return [
        (
            name.replace("_", " ").capitalize().replace("Ram", "RAM")
            + ", estimated" * (name in result.estimated),
            value,
        )
        for name, value in figures_of(result).items()
    ]


def junit_xml(results: Sequence[Result]) -> str:
    """A fault of the link is an ``error``; every other check that does not pass is a ``failure``."""
    root = ElementTree.Element("testsuites", name="myoedge hil")
    for board, result in zip(board_names(results), results, strict=True):
        suite = ElementTree.SubElement(root, "testsuite", name=board)
        properties = ElementTree.SubElement(suite, "properties")
        for name, value in junit_properties(result):
            ElementTree.SubElement(properties, "property", name=name, value=str(value))
        for check in result.checks:
            case = ElementTree.SubElement(suite, "testcase", classname=f"myoedge.{board}", name=check.name)
            if not check.passed:
                kind = "error" if check.name == "link" else "failure"
                ElementTree.SubElement(case, kind, message=check.detail).text = check.detail
    for element in (root, *root):
        for count, tag in ("tests", "testcase"), ("failures", "failure"), ("errors", "error"):
            element.set(count, str(len(element.findall(f".//{tag}"))))
    ElementTree.indent(root)
    text = _NOT_XML.sub("\ufffd", ElementTree.tostring(root, encoding="unicode"))
    return f'<?xml version="1.0" encoding="UTF-8"?>\n{text}\n'
