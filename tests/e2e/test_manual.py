"""The manual's links lead somewhere, and its index leads to every page."""
import re

from tools.paths import ROOT

DOCS = ROOT / "docs"
INDEX = DOCS / "README.md"
PAGES = sorted(DOCS.rglob("*.md"))


def prose(page):
    return re.sub(r"^```.*?^```", "", page.read_text("utf-8"), flags=re.M | re.S)


def anchors(page):
    """The names that GitHub gives the headings, and those set by hand."""
    text = prose(page)
    names = set(re.findall(r'<a id="([^"]+)">', text))
    for heading in re.findall(r"^#+ (.*)", text, flags=re.M):
        name = plain = re.sub(r"[^\w\- ]", "", heading.lower()).replace(" ", "-")
        repeats = 0
        while name in names:
            repeats += 1
            name = f"{plain}-{repeats}"
        names.add(name)
    return names


def relative_links(page):
    """Each as it is written, with the file that it names and its anchor."""
    without_code = re.sub(r"`[^`]*`", "", prose(page))
    for link in re.findall(r"\]\(([^)\s]+)\)", without_code):
        if not re.match(r"[a-z]+:", link):
            path, _, anchor = link.partition("#")
            yield link, (page.parent / path).resolve() if path else page, anchor


def test_every_relative_link_and_anchor_resolves():
    broken = [f"{page.relative_to(ROOT)}: {link}"
              for page in [ROOT / "README.md", *PAGES]
              for link, file, anchor in relative_links(page)
              if not file.exists() or (anchor and anchor not in anchors(file))]
    assert not broken, "\n".join(broken)


def test_the_index_lists_every_page():
    listed = {file for _, file, _ in relative_links(INDEX)}
    assert set(PAGES) - listed == {INDEX}


def test_the_readme_leads_to_the_index():
    assert INDEX in {file for _, file, _ in relative_links(ROOT / "README.md")}
