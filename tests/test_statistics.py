"""The statistics of a dataset, as text, as JSON and as a page."""

import html
import json
import re
import shutil
from pathlib import Path

import pytest

from batches import batch, contents, dataset, read_report
from helpers import AWKWARD_NAME, FIXTURES, needs, refusal, report, run, save, succeed

pytestmark = [needs("json"), pytest.mark.usefixtures("toys")]

HOSTILE_NAME = "<img src=x onerror=document.title=1><script>document.title=2<\\script>&amp;"


@pytest.fixture
def data():
    """Models of 4, 4, 4, 8, 16 and 40 faces, and four failures."""
    save("data/readme", "Hello")
    failures = {"g": "fail reader", "h": "+ fail reader", "i": "crash reader"}
    models = {"a": "", "b": "holed", "c": "warn reader", "d": "+", "e": "+++", "f": "+" * 9}
    return dataset(**models, **failures, **{HOSTILE_NAME: "fail reader"})


def statistics(*arguments):
    run("--stats", "s.json", *arguments)
    return json.loads(Path("s.json").read_text())


def timeless(found):
    return {key: value for key, value in found.items() if key not in ("seconds", "stages")}


def test_the_figures_are_those_of_the_models(data):
    found = statistics(data)
    assert found["inputs"] == {"ok": 6, "failed": 4, "skipped": 0, "ignored": 1}
    assert found["failure_kinds"] == {"error": 3, "crash": 1, "timeout": 0, "memory": 0}
    assert found["rates"] == pytest.approx(
        {"failed": 0.4, "with_warnings": 1 / 6, "with_unmeshed_faces": 1 / 6}
    )
    histogram = found["faces_per_model"].pop("histogram")
    assert found["faces_per_model"] == pytest.approx(
        {"mean": 76 / 6, "min": 4, "median": 4, "p90": 40, "p99": 40, "max": 40}
    )
    assert [tuple(row.values()) for row in histogram[2:]] == [
        (2, 3, 0),
        (4, 7, 3),
        (8, 15, 1),
        (16, 31, 1),
        (32, 63, 1),
    ]
    assert found["failure_groups"][0] == {"group": "line N is wrong", "count": 3}
    assert found["warning_groups"] == [{"group": "odd faces: N", "count": 1}]
    assert [row["input"] for row in found["failures"]] == [
        f"data/{name}.toy" for name in (HOSTILE_NAME, *"ghi")
    ]


@needs("occt")
def test_the_shares_of_types_are_those_of_the_summaries():
    files = [FIXTURES / name for name in ("void.step", "box.step", "assembly.step")]
    found, summaries = statistics(*files), [report(file) for file in files]
    for kind, entity in [("surface", "faces"), ("curve", "edges")]:
        total = sum(summary["counts"][entity] for summary in summaries)
        shares = {
            name: sum(summary[f"{kind}s"][name] for summary in summaries) / total
            for name in summaries[0][f"{kind}s"]
        }
        assert found[f"{kind}_shares"] == pytest.approx(shares) and max(shares.values()) < 1


def test_statistics_alone_write_no_model(data):
    before = contents(data)
    lines = run("--stats", "-", data).stdout.decode().splitlines()
    assert contents(data) == before
    words = [" ".join(line.split()) for line in lines]
    assert {
        "Failed 40.0% 4 of 10 inputs",
        "Mean faces 13 median 4, most 40",
        "3 30.0% line N is wrong",
    } < set(words)
    assert {
        "4 to 7 3 50.0% " + "#" * 30,
        "8 to 15 1 16.7% " + "#" * 10,
        "Plane 76 100.0% " + "#" * 30,
    } < set(words)


def test_shards_and_resumed_runs_add_up_to_the_whole(data):
    whole = timeless(statistics(data))
    for k in range(3):
        run("-o", "one", "-d", "out", "--shard", f"{k}/3", "--report", f"{k}.jsonl", data)
    assert timeless(statistics("--summarize", "0.jsonl", "1.jsonl", "2.jsonl")) == whole
    resumed = ["-o", "one", "-d", "out", "--resume", data]
    assert statistics(*resumed, "--report", "later.jsonl")["inputs"]["skipped"] == 6
    joined = b"".join(Path(f"{name}.jsonl").read_bytes() for name in (0, 1, 2, "later"))
    assert timeless(statistics(*resumed, "--report", save("joined", joined))) == whole
    from_windows = b"\xef\xbb\xbf" + joined.replace(b"\n", b"\r\n\r\n") + joined[:40]
    succeed("--summarize", "--stats", "piped.json", "-", input=from_windows)
    assert timeless(json.loads(Path("piped.json").read_text())) == whole


def test_what_is_no_report_is_refused(data):
    batch("-d", "out", data)
    lines = Path("report").read_text().splitlines(keepends=True)
    for bad in (
        "[1]\n",
        '{"input":"a","status":"fine"}\n',
        '{"input":"a","status":"ok","counts":{"faces":"6"}}\n',
        lines[0][:30] + "\n",
        "[" * 100_000 + "\n",
    ):
        assert "r: line 2 is not one of a report" in refusal(
            "--summarize", save("r", lines[0] + bad + lines[1])
        )
    assert "r.json is an input" in refusal(
        "--summarize", "--stats", "r.json", save("r.json", lines[0])
    )
    assert "cannot write report/s.txt" in refusal("--stats", "report/s.txt", data)


@pytest.mark.parametrize("end", [b"\r\n", b"\r"])
def test_a_report_may_have_any_line_ends(data, end):
    batch("-d", "out", data)
    Path("saved").write_bytes(Path("report").read_bytes().replace(b"\n", end))
    assert succeed("--summarize", "saved") == succeed("--summarize", "report")


def test_an_empty_report_has_statistics_too():
    succeed(
        "--summarize",
        save("empty", ""),
        "--stats",
        "s.txt",
        "--stats",
        "s.html",
        "--stats",
        "s.json",
    )
    assert json.loads(Path("s.json").read_text())["rates"]["failed"] is None
    assert not re.search(r"\b(nan|inf)\b", Path("s.txt").read_text() + Path("s.html").read_text())


def test_the_lists_of_failures_are_bounded():
    lines = [{"input": f"m{i}", "status": "failed", "cause": f"c{i}"} for i in range(10_500)]
    found = statistics(
        "--summarize", "--stats", "s.html", save("r", "\n".join(map(json.dumps, lines)))
    )
    assert (len(found["failures"]), len(found["failure_groups"])) == (10_000, 1001)
    assert found["failure_groups"][0] == {"group": "other causes", "count": 9500}
    assert "And 500 more" in Path("s.html").read_text()


PROBE = """<iframe src="s.html" style="width: %dpx; height: 900px"></iframe><pre></pre><script>
onload = () => {
  const frame = frames[0], page = frame.document;
  const all = (selector, take) => [...page.querySelectorAll(selector)].map(take);
  document.querySelector("pre").textContent = JSON.stringify({
    title: page.title,
    foreign: all("script, img, link, iframe, [src], [href]", (node) => node.tagName),
    overflow: page.documentElement.scrollWidth - page.documentElement.clientWidth,
    headlines: all("dt + dd", (node) => node.innerText),
    charts: all(".chart h2", (node) => node.innerText),
    bars: all("#faces .bar", (node) => node.getBoundingClientRect().width),
    inputs: all("#failures tbody td:first-child", (node) => node.textContent),
  });
};
</script>"""


@pytest.mark.skipif(not shutil.which("chromium"), reason="scripts/install-deps browser")
@pytest.mark.parametrize("width", [1200, 360])
def test_the_page_in_a_browser(data, width):
    dataset(**{AWKWARD_NAME: "fail reader", "w" * 200: "fail reader"})
    run("--stats", "s.html", data)
    flags = [
        "--headless",
        "--no-sandbox",
        "--allow-file-access-from-files",
        "--disable-background-networking",
    ]
    flags += [
        "--host-resolver-rules=MAP * ~NOTFOUND",
        f"--user-data-dir={Path('profile').resolve()}",
    ]
    probe = save("probe.html", PROBE % width).resolve().as_uri()
    dump = run(*flags, "--dump-dom", probe, program="chromium").stdout.decode()
    seen = json.loads(html.unescape(re.search("<pre>(.*?)</pre>", dump, re.DOTALL)[1]))
    assert (seen["title"], seen["foreign"], seen["overflow"]) == ("Dataset statistics", [], 0)
    assert seen["headlines"][:5] == ["6", "50.0%", "16.7%", "16.7%", "13"]
    assert seen["charts"][:3] == ["Faces per model", "Surface types", "Curve types"]
    assert seen["bars"][0] > 50 and seen["bars"][1:] == pytest.approx(
        [seen["bars"][0] / 3] * 3, abs=0.1
    )
    names = {HOSTILE_NAME, AWKWARD_NAME.replace("\n", " "), "w" * 200, *"ghi"}
    assert set(seen["inputs"]) == {f"data/{name}.toy" for name in names}


def test_reports_merge_into_one_with_each_inputs_last_line(data):
    whole = timeless(statistics(data))
    for k in range(2):
        run("-o", "one", "-d", "out", "--shard", f"{k}/2", "--report", f"{k}.jsonl", data)
    succeed("--summarize", "--report", "all", "0.jsonl", "1.jsonl", "0.jsonl")
    assert read_report("all") == read_report("0.jsonl") | read_report("1.jsonl")
    assert timeless(statistics("--summarize", "all")) == whole
