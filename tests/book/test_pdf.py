import io
import re

import print_book
import pypdfium2
import pytest
from helpers import ROOT, SITE, pages, source


@pytest.fixture(scope="module")
def pdf(browser, site):
    return print_book.print_book(browser, ROOT)


@pytest.fixture(scope="module")
def printed(pdf):
    """Each page's text, and the height of each piece of it that is above the page's number."""

    def read(page):
        text = page.get_textpage()
        heights = [text.get_rect(index)[1] for index in range(text.count_rects())]
        return text.get_text_range(), [height for height in heights if height > 55]

    pdf.write(file := io.BytesIO())
    with pypdfium2.PdfDocument(file) as document:  # pypdf takes ten times as long
        return [read(page) for page in document]


def test_every_figure_and_solution_is_on_the_paper_and_no_control(printed):
    texts = [text for text, _ in printed]
    text = " ".join(" ".join(texts).split())
    html = "".join((SITE / f"{name}.html").read_text("utf-8") for name in pages())
    assert (
        len(re.findall(r"Figure (?:\d|[ivx]+)\.", text)) >= html.count('class="lorentz-figure') > 40
    )
    assert text.count("Solution") >= sum(source(n).count("{admonition} Solution") for n in pages())
    assert "half-width 0.0860" in text  # the first figure's read-out, at its starting position
    assert not re.search("Show the code|Find the narrowest|Download line|To run this chapter", text)
    assert re.findall(r"[Pp]ress play|[Dd]rag the|[Mm]ove the slider|Point at the", text) == []
    for number, page in list(enumerate(texts, 1))[1:]:
        assert re.search(rf"\b{number}\b", page) and len(page) > 40, number


def test_no_page_is_half_empty(pdf, printed):
    middle = pdf.pages[0].mediabox.height / 2
    ends = [min(heights) for _, heights in printed]
    assert [number for number, end in enumerate(ends[2:-1], 3) if end > middle] == []


def test_bookmarks_and_links_stay_inside_the_file(pdf):
    def titles(outline):
        for entry in outline:
            yield from titles(entry) if isinstance(entry, list) else [entry.title.replace("’", "'")]

    chapters = {re.search(r"^# (.*)", source(name), re.M)[1] for name in pages()}
    assert {title for title in chapters if "$" not in title} <= set(titles(pdf.outline))
    links = [link.get_object() for page in pdf.pages for link in page.get("/Annots", [])]
    inside = [link["/Dest"] for link in links if "/Dest" in link]
    assert len(inside) > 200 and set(inside) <= set(pdf.named_destinations)
    assert all(link["/A"]["/URI"].startswith("https://") for link in links if "/A" in link)


def test_the_site_links_to_the_pdf_only_if_it_is_there(site):
    linked = print_book.PDF in (SITE / "chapters/index.html").read_text("utf-8")
    assert linked == (SITE / print_book.PDF).exists()
