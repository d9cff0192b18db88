"""Build the stored notebooks as static pages: build_html.py FOLDER NOTEBOOK...

The mathematics becomes MathML, so the pages need no script and no network.
"""

import html
import re
import shutil
import sys
from pathlib import Path

import nbformat
from bs4 import BeautifulSoup
from latex2mathml.converter import convert
from nbconvert import HTMLExporter

MATHEMATICS = re.compile(r"\$\$(.+?)\$\$|\$(.+?)\$", re.DOTALL)
STYLE = """
main { max-width: 74em; margin: auto; }
math { font-size: 1.1em; }
math[display="block"] { margin: 0.8em 0; }
details { margin-bottom: 1em; }
"""


def typeset(text: str) -> str:
    def to_mathml(match: re.Match[str]) -> str:
        return convert(
            html.unescape(match[1] or match[2]), display="block" if match[1] else "inline"
        )

    return MATHEMATICS.sub(to_mathml, html.escape(text))


def page(path: Path) -> str:
    notebook = nbformat.read(path, as_version=4)
    title = notebook.cells[0].source.splitlines()[0].lstrip("# ")
    body = HTMLExporter().from_notebook_node(notebook, {"metadata": {"name": title}})[0]
    soup = BeautifulSoup(body, "html.parser")
    for script in soup.find_all("script"):
        script.decompose()
    for link in soup.select('a[href$=".ipynb"]'):
        link["href"] = link["href"].removesuffix(".ipynb") + ".html"
    for cell in soup.select(".jp-RenderedMarkdown"):
        for text in cell.find_all(string=MATHEMATICS):
            if not text.find_parent(["code", "pre"]):
                text.replace_with(BeautifulSoup(typeset(text), "html.parser"))
    soup.head.append(soup.new_tag("style", string=STYLE))
    return str(soup)


def main(folder: Path, *notebooks: Path) -> None:
    folder.mkdir(parents=True, exist_ok=True)
    for path in notebooks:
        (folder / f"{path.stem}.html").write_text(page(path), encoding="utf-8")
    shutil.copy(folder / f"{notebooks[0].stem}.html", folder / "index.html")
    print(f"Open {folder / 'index.html'}")


if __name__ == "__main__":
    main(*map(Path, sys.argv[1:]))
