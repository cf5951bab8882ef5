"""Small edits to an XML part that leave the rest of its text as it was.

A parser would rename namespace prefixes on writing, which Excel's `mc:Ignorable` does not survive.
"""

import html
import re

_ATTRIBUTES = r"""(?:\s+[\w:.-]+\s*=\s*(?:"[^"]*"|'[^']*'))*\s*"""


def _pattern(tag: str) -> re.Pattern[str]:
    return re.compile(rf"<((?:\w+:)?{tag})({_ATTRIBUTES})(?:/>|>(.*?)</\1>)", re.DOTALL)


def elements(xml: str, tag: str) -> list[str]:
    return [found[0] for found in _pattern(tag).finditer(xml)]


def children(xml: str, parent: str, tag: str) -> list[str]:
    found = _pattern(parent).search(xml)
    return elements(found[3] or "", tag) if found else []


def attribute(element: str, name: str) -> str | None:
    opening = re.match(rf"<[\w:]+{_ATTRIBUTES}", element)
    found = opening and re.search(rf"""\s{name}\s*=\s*(["'])(.*?)\1""", opening[0])
    return html.unescape(found[2]) if found else None


def with_attribute(element: str, name: str, value: object) -> str:
    opening = re.match(rf"(<[\w:]+)({_ATTRIBUTES})", element)
    assert opening
    attributes, count = re.subn(
        rf"""(?<=\s){name}\s*=\s*("[^"]*"|'[^']*')""", f'{name}="{value}"', opening[2]
    )
    if not count:
        attributes = f'{attributes.rstrip()} {name}="{value}"'
    return opening[1] + attributes + element[opening.end() :]


def prefixed(element: str, xml: str) -> str:
    """Our element, in the prefix that the part's root has."""
    root = re.search(r"<(\w+:)?\w", xml)
    return re.sub(r"<(/?)(?=\w)", rf"<\1{root[1]}", element) if root and root[1] else element


def append(xml: str, parent: str, additions: list[str], count: int | None = None) -> str:
    found = _pattern(parent).search(xml)
    if not found:
        raise ValueError(f"it has no {parent}")
    grown = f"<{found[1]}{found[2]}>{found[3] or ''}{prefixed(''.join(additions), xml)}</{found[1]}>"
    if count is not None:
        grown = with_attribute(grown, "count", count)
    return xml[: found.start()] + grown + xml[found.end() :]


def ensure(xml: str, tag: str, before: str) -> str:
    """With an empty element ahead of the first of the `before` tags, if it has none."""
    if elements(xml, tag):
        return xml
    following = re.search(rf"<(?:\w+:)?(?:{before})[\s/>]|</[\w:]+>\s*$", xml)
    assert following
    return xml[: following.start()] + prefixed(f"<{tag}/>", xml) + xml[following.start() :]
