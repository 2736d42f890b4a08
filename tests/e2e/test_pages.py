"""What the README and the pages in docs/ point at is there."""
import re

from tests.support.program import PROJECT, ProgramTest

README = PROJECT / "README.md"
PAGES = [README, *sorted(PROJECT.glob("docs/*.md"))]


def prose(page):
    return re.sub(r"(?ms)^```.*?^```", "", page.read_text())


def anchors(page):
    return {re.sub(r"[^\w -]", "", title.lower()).replace(" ", "-")
            for title in re.findall(r"(?m)^#+ (.*)", prose(page))}


def links(page):
    """Each link within the project, as its file and its anchor."""
    for name, anchor in re.findall(r"\]\((?!https?:)([^)#]*)#?([^)]*)\)", prose(page)):
        yield (page.parent / name).resolve() if name else page, anchor


class Pages(ProgramTest):
    def test_each_link_leads_to_a_heading_or_a_file_that_is_installed_too(self):
        installed = {README, PROJECT / "LICENSE", *PROJECT.glob("docs/*.*")}
        headings = {page: anchors(page) for page in PAGES}
        broken = [(page.name, target.name, anchor) for page in PAGES for target, anchor in links(page)
                  if target not in installed or (anchor and anchor not in headings.get(target, ()))]
        self.assertEqual(broken, [])

    def test_the_readme_links_to_every_page(self):
        self.assertEqual(set(PAGES[1:]) - {target for target, _ in links(README)}, set())

    def test_each_source_file_that_is_named_exists(self):
        named = {name for page in PAGES for name in re.findall(
            r"`((?:ca|delegate|policy|tnlist|tests|docs)/[\w/-]+(?:\.(?:[ch]|py|sh|md|txt|map))?)`", prose(page))}
        self.assertIn("ca/issue/issue.c", named)
        self.assertEqual({name for name in named if not (PROJECT / name).exists()}, set())

    def test_the_architecture_has_every_folder(self):
        named = set(re.findall(r"`([\w/]+?)/?`", prose(PROJECT / "docs/architecture.md")))
        folders = {str(path.parent.relative_to(PROJECT)) for layer in ("ca", "delegate")
                   for path in PROJECT.glob(f"{layer}/*/*.c")}
        self.assertEqual(folders - named, set())

    def test_each_example_uses_the_flags_of_its_command(self):
        flags = {row["command"]: {flag["name"] for flag in row["flags"]} for row in self.json_lines("manual")}
        examples = [(page.name, *example) for page in PAGES for example in re.findall(
            r"(?m)(?:^|\$ |`)stirca ([a-z]+)( [a-z]+)?([^`|\n]*)",
            re.sub(r"(?m)\\\n|  # .*|^stirca (?!.*--).*", "", page.read_text()))]
        self.assertGreater(len(examples), len(flags))
        for page, first, second, rest in examples:
            known = flags.get(first + second) or flags[first]
            self.assertLessEqual(set(re.findall(r" --([\w-]+)", rest)), known, (page, first, second))
