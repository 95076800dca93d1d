"""Help pages, mistyped command lines, the man page, and completion in real shells."""

import os
import re
import shlex
import subprocess

import pytest
from terminal import completed_lines


@pytest.fixture(scope="module")
def pages(phstudy):
    """The help of each command."""
    listing = phstudy("help").stdout.split("Commands:")[1].split("\n\n")[0]
    names = re.findall(r"^  (\w+)", listing, re.MULTILINE)
    assert {"run", "fit", "check", "export", "init", "help"} <= set(names)
    return {name: phstudy("help", name).stdout for name in names}


def flags_in(page):
    return re.findall(r"^  (?:-\w, )?(--[\w-]+)", page, re.MULTILINE)


def test_every_command_has_an_example_that_the_parser_knows(phstudy, pages):
    for name, page in pages.items():
        assert page == phstudy(name, "--help").stdout
        assert re.search(rf"^Example.*:\n(  .*\n)*  .*phstudy {name}\b", page, re.MULTILINE), name
        for command, rest in re.findall(
            r"^  \S*.*?phstudy (\w+)([^|>)\n]*)", page.split("\nExample")[1], re.MULTILINE
        ):
            used = {word for word in shlex.split(rest) if word.startswith("--")}
            assert used <= set(flags_in(pages[command])), rest


def test_the_manual_lists_every_command(pages, root):
    manual = (root / "docs/commands.md").read_text()
    assert set(re.findall(r"^\| `([a-z]+)[ `]", manual, re.MULTILINE)) == set(pages)


@pytest.mark.parametrize(
    ("line", "advice"),
    [
        ("exprot r.h5", "unknown command 'exprot' (did you mean export?)"),
        ("help fti", "did you mean fit?"),
        ("fit a.s2p --ouput m.h5", "unknown flag '--ouput' (did you mean --output?)"),
        ("fit a.s2p -o m.h5 --target_error=1e-3", "did you mean --target-error?"),
        ("fit a.s2p -o m.h5 --method robsut", "did you mean robust?"),
        ("fit a.s2p -o m.h5 --to 2GHs", "did you mean GHz?"),
        ("fit a.s2p", "--output is required"),
        ("export r.h5 -o m --format spcie", "did you mean spice?"),
        ("run s.yaml --order 4", "--order is a flag of fit, and not of run"),
        ("run s.yaml --case-time-limit 2 h", "one argument too many: 'h'"),
        ("s.yaml", "put a command before it, such as run"),
    ],
)
def test_a_mistake_is_explained(phstudy, tmp_path, line, advice):
    (tmp_path / "s.yaml").touch()
    assert advice in phstudy(*line.split(), status=2, cwd=tmp_path).stderr


def test_the_man_page_shows_every_flag_and_example(phstudy, pages, need):
    roff = phstudy("help", "--man").stdout
    command = [need("groff"), "-man", "-ww", "-Tutf8", "-P-cbou", "-rLL=150n"]
    done = subprocess.run(command, input=roff, capture_output=True, encoding="utf-8", check=True)
    assert done.stderr == ""
    sections = re.split(r"^   phstudy (\w+) ", done.stdout, flags=re.MULTILINE)
    shown = dict(zip(sections[1::2], sections[2::2], strict=True))
    for name, page in pages.items():
        for text in flags_in(page) + re.findall(r"^  (phstudy .*)", page, re.MULTILINE):
            assert text in shown[name] or text == "--help", name


@pytest.mark.parametrize("shell", ["bash", "zsh"])
def test_tab_completes(phstudy, need, tmp_path, shell):
    (tmp_path / "my filter.s2p").touch()
    (tmp_path / "vendor").mkdir()
    (tmp_path / "vendor/part.s4p").touch()
    wanted = {
        "phstudy exp\t": "phstudy export",
        "phstudy --ver\t": "phstudy --version",
        "phstudy help sum\t": "phstudy help summary",
        "phstudy fit my\t": r"phstudy fit my\ filter.s2p",
        "phstudy fit a ve\tp\t": "phstudy fit a vendor/part.s4p",
        "phstudy fit a --targ\t": "phstudy fit a --target-error",
        "phstudy fit a --method r\t": "phstudy fit a --method robust",
        "phstudy fit a --weighting=u\t": "phstudy fit a --weighting=uniform",
        "phstudy fit a --order my\t": "phstudy fit a --order my",
        "phstudy run s -o my\t": r"phstudy run s -o my\ filter.s2p",
        "phstudy run s --targ\t": "phstudy run s --targ",
        "phstudy export r --format sp\t": "phstudy export r --format spice",
    }
    start = "autoload compinit; compinit -uD; " if shell == "zsh" else ""
    setup = f"{start}source <(phstudy completion {shell})"
    path = f"{phstudy.path.parent}:{os.environ['PATH']}"
    lines = completed_lines(need(shell), setup, wanted, tmp_path, PATH=path)
    assert lines == [
        line.replace("--target-error", "--target-error=") if shell == "zsh" else line
        for line in wanted.values()
    ]
