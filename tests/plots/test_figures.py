from html.parser import HTMLParser
from xml.etree import ElementTree

import polars as pl
import pytest

from tests.support import daily, sh

LABEL = "cow-label --events events.csv"
RANKS = r"printf 'feature,mean_rank,critical_difference\nrms,1,1.5\nq10,2,1.5\nmode,3,1.5\n'"
FIGURES = {
    "cow-cusum --per-fix fixes.csv | cow-plot --barn barn.csv --sigma 2": "residency (radius 2 m)",
    "cow-cusum --per-fix fixes.csv | cow-plot state": "transition",
    "cow-plot zoned.csv --barn barn.csv": "eat (this size: 1 h)",
    "cow-plot track zoned.csv": "residency (radius 3 m)",
    f"cow-alert --all hours.csv | cow-plot --flags - <({LABEL} hours.csv)": "flagged",
    f"{LABEL} hours.csv | cow-fbat | cow-plot": "abnormal",
    "cow-alert --all hours.csv | cow-plot": "off-feed",
    "cow-intake-vote intake.csv | cow-plot --cow sim00003": "seasonal",
    "cow-study sweep --sigmas 2,3 --smoothing 1,4m --jobs 1 fixes.csv | cow-plot": "sigma (m)",
    f"{LABEL} hours.csv | cow-study fbat --repeats 1 --jobs 1 | cow-plot": "false positives",
    f"{LABEL} intake.csv | cow-study vote | cow-plot": "4 votes",
    "cow-fbat hours.csv | cow-stats days | cow-stats lead --events events.csv "
    "| cow-plot": "flagged days",
    f"{RANKS} | cow-plot": "critical difference 1.5",
}


@pytest.mark.parametrize("script", FIGURES)
def test_each_table_gets_its_figure(script, farm):
    done = sh(f"{script} --to svg", cwd=farm)
    assert done.status == 0, done.err
    assert ElementTree.fromstring(done.out).tag.endswith("svg")
    assert f"<!-- {FIGURES[script]} -->" in done.out.decode()


def test_png_by_default_and_unknown_cows(farm):
    assert sh("cow-plot intake.csv", cwd=farm).out.startswith(b"\x89PNG")
    sh("cow-plot intake.csv --cow Daisy", cwd=farm).fails(1, "Daisy")
    sh("cow-plot intake.csv -o x.pdf", cwd=farm).fails(2, "PNG or SVG")


def test_the_report_is_self_contained_and_escaped():
    nasty = '<script>alert("$x^")</script>'
    days = pl.concat(
        daily([50] * 15 + [last], cow)
        for cow, last in ((nasty, 20), ("b", 50), ("c", 50), ("d", 50))
    )
    days = days.filter((pl.col("cow") != "d") | (pl.col("date").dt.day() < 16))
    tags, text = [], []
    parser = HTMLParser()
    parser.handle_starttag = lambda tag, attributes: tags.append((tag, dict(attributes)))
    parser.handle_data = text.append
    parser.feed(sh("cow-plot report", days).out.decode())
    assert "script" not in dict(tags) and nasty in text
    assert any(part.startswith("ate 20 kg, usually 50") for part in text)
    links = [a.get("src") or a.get("href") for _, a in tags if "src" in a or "href" in a]
    assert [link[:4] for link in links] == ["#cow", "#cow", "data", "data"]
