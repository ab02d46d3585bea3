"""The workbench and the pictures in a real JupyterLab, served on loopback: `make test-browser`.

Screenshots of both themes are left in pytest's temporary folder.
"""

import json
import os
import secrets
import shutil
import subprocess
import sys
import time
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[2]
BROWSER = next(
    filter(None, map(shutil.which, ["chromium", "chromium-browser", "google-chrome"])), None
)
if not (os.environ.get("FST_MT_BROWSER_TESTS") and BROWSER):
    pytest.skip("needs Chromium, and `make test-browser`", allow_module_level=True)

from playwright.sync_api import expect, sync_playwright  # noqa: E402

RULE = '"habe" * "gegessen" -> "habe" "gegessen" * @ 0.9'
MARKUP = "<img/src=x/onerror=window.hacked=1>"
CELLS = [
    """from fst_mt import Grammar, Model, Sentence
from fst_mt.workbench import Workbench
model = Model.load({model!r})
Workbench(model.without_reordering(), "Ich habe den Kuchen gegessen.")""",
    'model.lattice("Ich glaube, dass mein Bruder gestern in der Küche den Salat gemacht hat.")',
    """sentence = Sentence("la maison bleue", tags="DET NOUN ADJ")
Workbench(sentence=sentence, rules="NOUN ADJ -> ADJ NOUN @ 0.8")""",
]

expect.set_options(timeout=20_000)


@pytest.fixture(scope="module")
def address(trained, tmp_path_factory):
    import nbformat.v4 as notebooks

    folder, token = tmp_path_factory.mktemp("lab"), secrets.token_hex()
    for name in ("docs", "notebooks"):
        shutil.copytree(ROOT / name, folder / name)
    cells = [notebooks.new_code_cell(cell.format(model=str(trained()))) for cell in CELLS]
    kernel = {"kernelspec": {"name": "python3", "display_name": "Python"}}
    notebook = notebooks.new_notebook(cells=cells, metadata=kernel)
    (folder / "try.ipynb").write_text(notebooks.writes(notebook), "utf-8")
    options = [
        *("--no-browser", "--allow-root", "--ip=127.0.0.1", f"--IdentityProvider.token={token}"),
        *("--expose-app-in-browser", "--LabApp.news_url=", "--LabApp.extension_manager=readonly"),
        "--LabApp.check_for_updates_class=jupyterlab.NeverCheckForUpdate",
    ]
    homes = {
        f"JUPYTER_{kind}_DIR": str(folder / ".jupyter") for kind in ("CONFIG", "DATA", "RUNTIME")
    }
    environment = (
        os.environ | homes | {"PYTHONPATH": str(ROOT), "IPYTHONDIR": str(folder / ".ipython")}
    )
    command = [sys.executable, "-m", "jupyterlab", *options]
    with subprocess.Popen(command, cwd=folder, env=environment) as server:
        try:
            info = folder / ".jupyter" / f"jpserver-{server.pid}.json"
            while not info.with_name(f"{info.stem}-open.html").exists():
                assert server.poll() is None
                time.sleep(0.2)
            yield f"http://127.0.0.1:{json.loads(info.read_text())['port']}/lab/tree/{{}}?token={token}"
        finally:
            server.terminate()


@pytest.fixture(scope="module")
def page(address):
    """With its cells run. Whatever it asks of another host is refused, and fails the tests."""
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=BROWSER)
        page, outside = browser.new_page(viewport={"width": 1320, "height": 2400}), []
        page.set_default_timeout(60_000)
        page.route(
            lambda url: not url.startswith(("http://127.0.0.1:", "blob:")),
            lambda route: (outside.append(route.request.url), route.abort()),
        )
        page.goto(address.format("try.ipynb"))
        expect(page.get_by_text("| Idle")).to_be_visible(timeout=120_000)
        run(page, "notebook:run-all-cells")
        expect(page.locator(".fst-mt-workbench")).to_have_count(2, timeout=60_000)
        yield page
        browser.close()
    assert outside == []


@pytest.fixture
def bench(page):
    bench = page.locator(".fst-mt-workbench").first
    bench.get_by_label("Sentence").fill("Ich habe den Kuchen gegessen.")
    for name in ("Rules", "Glossary"):
        bench.get_by_label(name, exact=True).fill("")
    expect(bench.locator(".before")).to_have_text("the same")
    return bench


def run(page, command, **arguments):
    page.evaluate("([c, a]) => { jupyterapp.commands.execute(c, a) }", [command, arguments])


def test_typing_a_rule_changes_the_translation_and_loses_no_key(bench):
    rules, picture = (
        bench.get_by_label("Rules", exact=True),
        bench.locator("img").get_attribute("src"),
    )
    rules.press_sequentially(RULE, delay=5)
    expect(bench.locator(".verdicts")).to_have_text(f"taken{RULE} line 1")
    expect(bench.locator(".now")).to_contain_text("eaten the cake")
    expect(bench.locator(".now ins")).to_contain_text("eaten")
    expect(rules).to_have_value(RULE)
    assert bench.locator("img").get_attribute("src") != picture


def test_typing_a_term_changes_the_translation(bench):
    bench.get_by_label("Glossary").press_sequentially("Kuchen, sponge cake", delay=5)
    expect(bench.locator(".now")).to_contain_text("sponge cake")
    expect(bench.locator(".error:visible")).to_have_count(0)


def test_an_error_shows_at_its_line_in_both_themes(page, bench, tmp_path):
    rules = bench.get_by_label("Rules", exact=True)
    bench.get_by_label("Glossary").fill("Kuchen, pie")
    rules.fill(f"{RULE}\nNOUN ADJ -> ADJ NOUN")
    expect(bench.locator(".warning")).to_contain_text("NOUN")
    rules.press_sequentially("\nDET NOUN -> NOUN")
    expect(bench.locator(".wrong")).to_have_text("3")
    expect(bench.locator(".rules .error")).to_contain_text("line 3: ")
    expect(bench.locator(".now")).to_contain_text("eaten the pie")
    for theme in ("Dark", "Light"):
        run(page, "apputils:change-theme", theme=f"JupyterLab {theme}")
        expect(page.locator("body")).to_have_attribute("data-jp-theme-name", f"JupyterLab {theme}")
        expect(page.locator("#jupyterlab-splash")).to_have_count(0)
        page.screenshot(path=tmp_path / f"{theme}.png")


def test_text_stays_text(page, bench):
    bench.get_by_label("Sentence").fill(f"Ich habe {MARKUP}")
    bench.get_by_label("Rules", exact=True).fill(f'"{MARKUP}" "a" -> $2 $1')
    expect(bench.locator(".verdicts")).to_contain_text(MARKUP)
    expect(bench.locator(".now")).to_contain_text("onerror")
    bench.get_by_label("Rules", exact=True).fill(f'"a" "b" -> "a" "b" @ {MARKUP}')
    expect(bench.locator(".rules .error")).to_contain_text("onerror")
    expect(bench.locator("img")).to_have_count(1)
    assert page.evaluate("window.hacked") is None


def test_the_keyboard_reaches_everything(page, bench):
    bench.get_by_label("Sentence").focus()
    for key in ["Tab"] * 4 + ["ArrowRight"] * 2:
        page.keyboard.press(key)
    expect(bench.get_by_alt_text("the translation I ")).to_be_visible()
    for key in ("Tab", "ArrowRight"):
        page.keyboard.press(key)
    expect(bench.get_by_label("2×")).to_be_checked()
    for key in ("ArrowLeft", "Shift+Tab", "ArrowDown"):
        page.keyboard.press(key)
    expect(bench.get_by_alt_text("a lattice")).to_be_visible()


def test_a_plain_picture_fits_its_cell_and_zooms(page):
    picture = page.locator(".jp-RenderedHTML .fst-mt-picture")
    image, cell = picture.locator("img"), picture.bounding_box()["width"]
    fitted = image.bounding_box()["width"]
    assert 0.75 * image.evaluate("image => image.naturalWidth") < fitted <= cell < 1000
    picture.hover()
    picture.get_by_text("4×").click()
    assert image.bounding_box()["width"] == pytest.approx(4 * fitted, rel=0.03)
    assert picture.bounding_box()["width"] == cell


def test_a_notebooks_link_opens_the_manual(page):
    run(page, "docmanager:open", path="notebooks/2-learn-a-grammar.ipynb")
    page.get_by_role("link", name="Learning rules").click()
    expect(page.locator(".jp-MarkdownViewer h1")).to_contain_text("Grammars")
