"""The manual's tables agree with the program."""
import pathlib
import re

ROOT = pathlib.Path(__file__).parents[2]


def test_every_counter_is_described_and_no_other(start):
    status = start().status()
    described = re.findall(r"^\| `(\w+)` \|", (ROOT / "docs/counters.md").read_text(), re.M)
    assert described == [*status["counters"], *status["drops"]]


def test_links_between_pages_lead_somewhere():
    pages = [*ROOT.glob("*.md"), *ROOT.glob("*/*.md")]
    links = [(page, target) for page in pages
             for target in re.findall(r"\]\((?!https?:|#)([^)#]+)", page.read_text())]
    assert links
    assert [link for link in links if not (link[0].parent / link[1]).exists()] == []
