"""The paper's numbers, the book's own, and the page of equations."""

import re

import book_equations
import numbering
import pytest
from anchors import anchors
from bs4 import BeautifulSoup
from helpers import ROOT, SITE, pages, source
from playwright.sync_api import expect

PRINTED = (ROOT / "tests/reference/equations.csv").read_text().split()[1:]
WHOLE = list(dict.fromkeys(number.rstrip("abcd") for number in PRINTED))
WRITTEN = r"""
$$
a = b
$$ (first)

$$
c = d \tag{47c}
$$ (second)

$$
e = f
$$

$$
g = h \tag{ix}
$$ (third)

(figure-own)=
> Figure iv. **Ours.**

(figure-theirs)=
> Figure 2. **Theirs.**

(table-own)=
> **Ours.**

{eq}`second`, {eq}`far`, [by (i)](#third), [](#figure-theirs),
[Figure 9's curve](#figure-own), [(i)](#words).
"""


def test_the_books_own_are_counted_and_links_follow(tmp_path):
    (tmp_path / "other.md").write_text("$$\nx \\tag{A12}\n$$ (far)\n")
    text = numbering.numbered(WRITTEN, tmp_path / "page.md")
    assert re.findall(r"\\tag\{(\w+)\}", text) == ["i", "47c", "ii"]
    assert re.findall(r"> (\w+ \w+)\. \*", text) == ["Figure i", "Figure 2", "Table i"]
    assert " ".join(text.splitlines()[-2:]) == (
        "[(47c)](#second), [(A12)](other.md#far), [by (ii)](#third), [figure 2](#figure-theirs), "
        "[Figure i's curve](#figure-own), [(i)](#words)."
    )
    assert numbering.numbered(text, tmp_path / "page.md") == text


@pytest.mark.parametrize("name", pages())
def test_the_text_and_the_site_show_the_same_numbers(name):
    text = source(name)
    assert numbering.numbered(text, ROOT / f"{name}.md") == text, "Run make format"
    tags = numbering.TAG.findall(text)
    papers = {
        number
        for tag in tags
        if not tag.islower() or tag[0].isdigit()
        for number in tag.split(", ")
    }
    assert papers <= {*PRINTED, *WHOLE}
    html = (SITE / f"{name}.html").read_text("utf-8")
    assert re.findall(r'class="eqno">\((.*?)\)', html) == tags
    captions = re.findall(r"^> ((?:Figure|Table) \w+\.)", text, re.M)
    assert re.findall(r'class="lorentz-number" href="#[\w-]+">(.*?)<', html) == captions


def test_each_of_the_papers_five_figures_is_drawn_once():
    numbers = re.findall(r"^> Figure (\d+)\.", "".join(map(source, pages())), re.M)
    assert sorted(numbers) == list("12345")


def test_every_equation_has_a_row_that_leads_to_its_place_and_its_check():
    text = source(book_equations.PAGE)
    assert book_equations.filled(text, ROOT) == text, "Run make format"
    page = BeautifulSoup((SITE / "chapters/equations.html").read_text("utf-8"), "html.parser")
    rows = page.select(".lorentz-equations tbody tr")
    assert [row.td.text for row in rows] == [f"({number})" for number in WHOLE] and len(rows) == 112
    checks = anchors(SITE / "chapters/checked.html")
    for number, row in zip(WHOLE, rows, strict=True):
        _, _, place, _, check = row.select("td")
        assert row["id"] == f"eq-{number.lower()}" and place.a
        assert check.a["href"] == f"checked.html#check-{number.lower()}"
        assert f"check-{number.lower()}" in checks
    assert "lorentz.ddp.action_ratio" in str(page.select_one("#eq-29"))


@pytest.mark.parametrize(
    ("old", "new", "fault"),
    [
        (r"\| \(49\) .*\n", "", r"(49) has 0 rows"),
        (r"\| \(49\) ", "| (70) ", r"(70) has 1 rows"),
        (r"\| \(49\) .*", "| (49) | Words | | | |", r"(49) needs"),
    ],
)
def test_a_missing_number_is_a_fault(old, new, fault):
    text = source(book_equations.PAGE)
    assert list(book_equations.faults(text)) == []
    assert fault in " ".join(book_equations.faults(re.sub(old, new, text)))


def test_search_puts_an_equations_row_first_and_the_chapter_on_pade(browse):
    for words, link in [
        ("Eq. 49", "equations.html#eq-49"),
        ("equation (4)", "equations.html#eq-4"),
        ("eq a3b", "equations.html#eq-a3"),
        ("Pade", "pade.html"),
    ]:
        page = browse(f"search.html?q={words}")
        expect(page.locator("#search-results li > a").first).to_have_attribute(
            "href", f"chapters/{link}"
        )
        assert page.problems == []
