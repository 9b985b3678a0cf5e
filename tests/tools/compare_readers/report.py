"""Printing the results."""

from __future__ import annotations

import re
from collections import Counter, defaultdict
from itertools import groupby

from .comparison import Result, count_taken
from .differences import Difference, Kind

LONGEST_LIST = 12


def _show(value: object) -> str:
    if isinstance(value, float):
        return f"{value:.10g}"
    if isinstance(value, list | tuple):
        return f"({', '.join(map(_show, value))})"
    return repr(value)


def _show_both(found: object, expected: object) -> str:
    """Long lists are cut to where they begin to differ."""
    if isinstance(found, list) and isinstance(expected, list):
        pairs = list(zip(found, expected, strict=False))
        first = next((i for i, (a, b) in enumerate(pairs) if a != b), len(pairs))
        if max(len(found), len(expected)) > LONGEST_LIST:
            a, b = (f"{_show(x[first : first + 4])} of {len(x)}" for x in (found, expected))
            return f"from item {first} on {a}, not {b}"
    return f"{_show(found)}, not {_show(expected)}"


def _describe(differences: list[Difference]) -> list[str]:
    """A line for each place."""
    return [
        f"[{kind.name.lower()}] {place}: "
        + "; ".join(f"{each.what} {_show_both(each.found, each.expected)}" for each in group)
        for (kind, place), group in groupby(differences, lambda each: (each.kind, each.place))
    ]


def _differences(results: dict[str, Result], verbose: bool) -> list[str]:
    differing = [(title, each.differences) for title, each in results.items() if each.differences]
    lines = []
    for title, differences in sorted(differing, key=lambda pair: pair[1][0].kind):
        if verbose:
            lines += [title, *(f"  {line}" for line in _describe(differences))]
        else:
            more = f" (and {len(differences) - 1} more)" if differences[1:] else ""
            lines.append(f"{title}: {_describe(differences[:1])[0]}{more}")
        if results[title].explanation:
            lines.append(f"  explained: {results[title].explanation}")
    return lines


def _declines(results: dict[str, Result]) -> list[str]:
    groups = defaultdict(list)
    for title, result in results.items():
        if result.declined is not None:
            reason = re.sub(r"(?<![\w.])-?\d+(\.\d+)?(e[-+]?\d+)?(?!\w)", "N", result.declined)
            detail = "" if reason == result.declined else f": {result.declined}"
            groups[reason].append(f"  {title}{'' if result.has_faces else ' (no faces)'}{detail}")
    by_size = sorted(groups.items(), key=lambda group: -len(group[1]))
    return [line for reason, files in by_size for line in (f"{len(files)} x {reason}", *files)]


def _failures(results: dict[str, Result]) -> list[str]:
    lines = []
    for title, result in results.items():
        causes = {"the reader": result.failure, "the reference": result.reference_failure}
        failed = [f"{who}: {cause}" for who, cause in causes.items() if cause is not None]
        lines += [f"{title}: {'; '.join(failed)}"] if failed else []
    return lines


def _summary(results: list[Result]) -> list[str]:
    taken, with_faces = count_taken(results)
    share = f" ({taken / with_faces:.1%})" if with_faces else ""
    compared = [each for each in results if each.is_taken and each.reference_failure is None]
    kinds = Counter(each.differences[0].kind for each in compared if each.differences)
    differing = ", ".join(f"{kind.name.lower()} {kinds[kind]}" for kind in Kind)
    return [
        f"taken: {taken} of {with_faces} files with faces{share}",
        f"of all {len(results)} files: {len(compared) - kinds.total()} the same, "
        f"{kinds.total()} differ ({differing}), "
        f"{sum(each.declined is not None for each in results)} declined, "
        f"{sum(each.failure is not None for each in results)} failed",
    ]


def print_report(results: dict[str, Result], verbose: bool) -> None:
    sections = {
        "Differences (the reader's value, not the reference's)": _differences(results, verbose),
        "Declined": _declines(results),
        "Failures": _failures(results),
    }
    for heading, lines in sections.items():
        if lines:
            print(f"== {heading}", *lines, "", sep="\n")
    print(*_summary(list(results.values())), sep="\n")
