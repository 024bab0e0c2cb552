"""What MkDocs needs to build the site from pages that are written to be read in the repository."""

import html
import itertools
import logging
import re
from pathlib import Path

from latex2mathml.converter import convert
from mkdocs.structure.files import File, InclusionLevel
from pygments.formatters import HtmlFormatter

ROOT = Path(__file__).parents[2]
LINK = re.compile(r"(?<=\]\()(?!https?:|#)[^)#]+")
FORMULA = re.compile(r'<(span|div) class="arithmatex">\\[(\[](.*?)\\[)\]]</\1>', re.DOTALL)
SHORT_CODE = re.compile(r"<code>(?=[^<\n]{1,24}</code>)")
TABLE = re.compile(r"<table>.*?</table>", re.DOTALL)
REMOTE = re.compile(r"""<(?:link|script|img|iframe)\b[^>]*["'](?:https?:)?//[^>]*""")
SENTENCE = 45  # Characters in a cell.

log = logging.getLogger("mkdocs.hooks")


def on_files(files, config):
    """The README is the home page, and whatever is linked outside docs/ is brought in."""

    def add(path, **source):
        files.append(File.generated(config, path, inclusion=InclusionLevel.NOT_IN_NAV, **source))

    readme = LINK.sub(lambda link: f"../{link[0]}", (ROOT / "README.md").read_text("utf-8"))
    add("index.md", content=readme.replace("](../docs/", "]("))
    add("site/code.css", content=HtmlFormatter().get_style_defs(".highlight"))
    pages = files.documentation_pages()
    links = {link for page in pages for link in LINK.findall(page.content_string)}
    for name in sorted(link.removeprefix("../") for link in links if link.startswith("../")):
        if (path := ROOT / name).is_dir():
            held = [each for each in sorted(path.iterdir()) if each.is_file()]
            for each in held:
                add(f"downloads/{name}/{each.name}", abs_src_path=str(each))
            text = "\n".join(f"- [{each.name}](../downloads/{name}/{each.name})" for each in held)
        else:
            text = (
                f"```{'python' if path.suffix == '.py' else 'text'}\n{path.read_text('utf-8')}```"
            )
        add(_page_of(name), content=f"# {name}\n\n{text}\n")


def on_page_markdown(markdown, page, **_):
    def inside(link):
        return _page_of(link[0].removeprefix("../")) if link[0].startswith("../") else link[0]

    return markdown if "/" in page.file.src_uri else LINK.sub(inside, markdown)


def on_page_content(content, **_):
    content = SHORT_CODE.sub('<code class="short">', content)
    return TABLE.sub(_table, FORMULA.sub(_formula, content))


def on_post_page(output, page, **_):
    for tag in REMOTE.findall(output):
        log.warning("%s loads a file from another host: %s", page.file.src_uri, tag)


def _formula(match):
    """As MathML, which browsers draw without a script."""
    tag, latex = match[1], html.unescape(match[2]).strip()
    mathml = convert(latex, display="block" if tag == "div" else "inline")
    if "\\" in html.unescape(mathml):
        log.warning("A formula has a command that cannot be drawn: %s", latex)
    return f'<{tag} class="formula">{mathml}</{tag}>'


def _table(match):
    """A table of sentences gets a label in each cell, so that a phone can stack its rows."""
    table = match[0].replace(r"\|", "|")  # Python-Markdown leaves the backslash in code.
    header, cells = (
        [re.sub("<.*?>", "", cell) for cell in re.findall(f"<{tag}\\b.*?</{tag}>", table)]
        for tag in ("th", "td")
    )
    if max(map(len, cells)) < SENTENCE:
        return table
    labels = itertools.cycle(header if len(header) > 2 else [""])
    table = re.sub("<td", lambda _: f'<td data-label="{html.escape(next(labels))}"', table)
    return table.replace("<table>", '<table class="sentences">')


def _page_of(name):
    return f"repository/{name.replace('/', '-')}.md"
