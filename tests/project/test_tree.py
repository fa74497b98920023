"""Rules that the source tree and the docs keep."""
import re
import subprocess
import textwrap
import unittest
from pathlib import Path

ROOT = Path(__file__).resolve().parents[2]
LAYERS = ["core", "hadrons", "surface", "thermal", "distributions", "cooper_frye", "decays", "observables", "sampling", "io"]
HEADERS = sorted((ROOT / "include/particlize").rglob("*.hpp"))
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]


def layer_of(header):
    return header.relative_to(ROOT / "include/particlize").parts[0]


def code_of(path):
    return re.sub(r"//.*", "", path.read_text())


def opening_of(header):
    """The `//` block directly before a header's first namespace; all its `//` blocks if it has no namespace."""
    before, *namespaces = re.split(r"(?m)^namespace\b", header.read_text())
    blocks = re.findall(r"(?m)(?:^//(?!/).*\n)+", before)
    if not namespaces:
        return "".join(blocks)
    return blocks[-1] if blocks and before.endswith(blocks[-1]) else ""


def sections_cited_by(header):
    """The pairs (heading, page) of each `"Heading" in docs/NAME.md` in the comments, however it is wrapped."""
    comments = " ".join(" ".join(re.findall(r"//+<?(.*)", header.read_text())).split())
    return re.findall(r'"([^"]+)" in (docs/[\w-]+\.md)', comments)


def headings_of(page):
    return re.findall(r"(?m)^#+ (.*\S)", re.sub(r"```.*?```", "", page.read_text(), flags=re.S))


class Library(unittest.TestCase):
    def test_a_folder_includes_only_those_above_it(self):
        self.assertEqual({layer_of(header) for header in HEADERS}, set(LAYERS))
        for header in HEADERS:
            for folder in re.findall(r'#include ["<]particlize[/.](\w+)', header.read_text()):
                self.assertIn(folder, LAYERS[:LAYERS.index(layer_of(header)) + 1], header)

    def test_the_physics_never_prints_exits_or_opens_a_file(self):
        for header in HEADERS:
            if layer_of(header) != "io":
                self.assertNotRegex(code_of(header), r"\b(cout|cerr|printf|exit|abort|fopen|[io]?fstream)\b", header)

    def test_the_integrator_and_the_sampler_name_no_policy(self):
        for header in HEADERS:
            if layer_of(header) in ("cooper_frye", "decays", "observables", "sampling") and header.name != "built_in.hpp":
                self.assertNotRegex(code_of(header), r"PTM|PTB|Grad14|ChapmanEnskog|Anisotropic|MaxEntropy", header)

    def test_private_headers_lie_in_detail_folders(self):
        for header in HEADERS:
            if "detail" not in header.relative_to(ROOT).parts:
                self.assertNotIn("namespace particlize::detail", code_of(header), header)

    def test_private_headers_open_with_a_page_of_the_manual_and_cited_headings_exist(self):
        headings = {page.relative_to(ROOT).as_posix(): headings_of(page) for page in PAGES}
        faults = []
        for header in HEADERS:
            name = header.relative_to(ROOT)
            if "detail" in name.parts and not headings.keys() & re.findall(r"docs/[\w-]+\.md", opening_of(header)):
                faults.append(f"{name}: no // block that names a page of docs/ stands directly before the first namespace")
            for heading, page in sections_cited_by(header):
                if heading not in headings.get(page, []):
                    faults.append(f'{name}: {page} has no heading "{heading}"')
        if faults:
            self.fail("\n".join(["", *faults]))

    def test_the_driver_and_the_examples_use_only_public_names(self):
        sources = list((ROOT / "examples").rglob("*.?pp"))
        self.assertGreater(len(sources), 20)
        for source in sources:
            self.assertNotRegex(code_of(source), r"\bdetail\b", source)

    def test_macros_carry_the_prefix(self):
        macros = [name for header in HEADERS for name in re.findall(r"#\s*define\s+(\w+)", header.read_text())]
        self.assertTrue(macros)
        self.assertEqual([name for name in macros if not name.startswith("PARTICLIZE_")], [])

    def test_the_version_macros_are_the_version(self):
        text = (ROOT / "include/particlize/core/config.hpp").read_text()
        self.assertIn('version = "%s"' % ".".join(re.findall(r"PARTICLIZE_VERSION_\w+ (\d+)", text)), text)


class Docs(unittest.TestCase):
    def test_listings_come_from_the_examples(self):
        def lines(text):
            return "\n".join(line.strip() for line in textwrap.dedent(text).strip().splitlines())
        examples = [lines(path.read_text()) for pattern in ("*.?pp", "python/*.py") for path in (ROOT / "examples").glob(pattern)]
        listings = [code for page in PAGES for code in re.findall(r"```(?:cpp|python)\n(.*?)```", page.read_text(), re.S)]
        self.assertGreater(len(listings), 4)
        for code in listings:
            self.assertTrue(any(lines(code) in example for example in examples), code)

    def test_links_lead_somewhere_and_the_readme_lists_every_page(self):
        for page in PAGES:
            prose = re.sub(r"```.*?```", "", page.read_text(), flags=re.S)
            for target in re.findall(r"\]\((?!https?:)([^)#]+)", prose):
                self.assertTrue((page.parent / target).exists(), f"{page}: {target}")
        for page in PAGES[1:]:
            self.assertIn(f"(docs/{page.name})", PAGES[0].read_text())

    def test_every_flag_of_the_driver_is_documented(self):
        source = "".join((ROOT / "examples/driver" / name).read_text() for name in ("arguments.cpp", "command.hpp"))
        flags = set(re.findall(r'\("(?:-o,)?(--[\w-]+)"', source))
        self.assertGreater(len(flags), 40)
        self.assertEqual(flags - set(re.findall(r"--[\w-]+", (ROOT / "docs/driver.md").read_text())), set())


class Scripts(unittest.TestCase):
    def test_without_apt_the_readme_commands_name_each_package(self):
        for script, last in (("examples/quickstart.sh", "cli11"), ("tests/run.sh", "cli11 catch2 python")):
            line, = re.findall(r"(?m)^need_packages .*", (ROOT / script).read_text())
            said = subprocess.run(["bash", "-euc", f"source examples/prerequisites.sh; PATH=; {line}"], cwd=ROOT,
                                  capture_output=True, text=True).stderr
            self.assertIn(f"brew install cmake eigen boost {last}\n", said)
            self.assertNotIn("equivalent", said)
