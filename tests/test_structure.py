"""The rules of docs/architecture.md, checked on the sources."""
import ast
import graphlib
import re
import subprocess
from collections import Counter, defaultdict

import pytest

from harness import BINARY, ROOT, Solver

SOURCE = ROOT / "src"
TESTS = ROOT / "tests"
FILES = sorted(path.relative_to(SOURCE) for path in SOURCE.glob("*/**/*.[ch]"))

# The files outside models/ that may know a model.
BINDINGS = ("scheme/binding.h", "gpu/plan")


def includes(file):
    found = re.findall(r'^#include "(.+/.+)"', (SOURCE / file).read_text(), re.MULTILINE)
    assert all((SOURCE / name).exists() for name in found)
    return found


def code(file):
    """The text without its comments."""
    return re.sub(r"/\*.*?\*/|//[^\n]*", "", (SOURCE / file).read_text(), flags=re.DOTALL)


def test_includes_point_down_the_manuals_table():
    manual = (ROOT / "docs" / "architecture.md").read_text()
    folders = re.findall(r"^\| `src/(\w+)/` \|", manual, re.MULTILINE)
    assert sorted(folders) == sorted({file.parts[0] for file in FILES})
    upward = [f"{file} includes {name}" for file in FILES for name in includes(file)
              if folders.index(name.split("/")[0]) < folders.index(file.parts[0])]
    assert upward == []


def test_no_files_include_each_other_in_a_circle():
    graph = graphlib.TopologicalSorter({str(file): includes(file) for file in FILES})
    assert len(list(graph.static_order())) == len(FILES)


def calls():
    """For each compiled source, those whose functions or data it uses."""
    objects = [path for path in BINARY.parent.glob("CMakeFiles/bdnk_*.dir/src/*/**/*.c.o")
               if (SOURCE / str(path).rpartition(".dir/src/")[2][:-2]).exists()]
    if not objects:
        pytest.skip("needs $BDNK to be in a CMake build directory")
    listing = subprocess.run(["nm", "-A", "-g", "-P", *objects], capture_output=True, text=True,
                             check=True).stdout
    symbols = re.findall(r"\.dir/src/(\S+)\.o: (\w+) (\w)", listing)
    home = {symbol: file for file, symbol, kind in symbols if kind != "U"}
    graph = defaultdict(set)
    for file, symbol, kind in symbols:
        if kind == "U" and symbol in home:
            graph[file].add(home[symbol])
    return graph


def test_no_sources_call_each_other_in_a_circle():
    assert len(list(graphlib.TopologicalSorter(calls()).static_order())) > 100


def test_a_folder_has_about_a_dozen_modules_at_most():
    counts = Counter(module.parent for module in {file.with_suffix("") for file in FILES})
    assert {folder: count for folder, count in counts.items() if count > 14} == {}


def test_only_the_models_know_the_models():
    models = re.findall(r"X\((\w+)_model\)", code("models/registry.c"))
    assert len(models) >= 3
    names = "|".join(name for name in models if name != "bdnk")  # which is the program's name too
    forbidden = re.compile(
        rf'\b(SLOT|GROUP|SAMPLE)_[A-Z_]+\b|{names}|\bbdnk_(model|of)\b|\bBdnk\b|(is|cmp)\(.*"bdnk"'
        r'|#include "models/\w+/.*|(->|\.)fluid\b')
    found = [f"{file}: {match[0]}" for file in FILES
             if file.parts[0] != "models" and not str(file).startswith(BINDINGS)
             for match in forbidden.finditer(code(file))]
    assert found == []


BOX = """
[eos]
type = hotqcd
[grid]
x = 0, 4
y = 0, 4
z = 0, 4
cells = 4, 4, 4
boundary = periodic
[initial]
T = 1
[time]
end = 1
max_steps = 0
"""


@pytest.fixture(scope="module")
def quantities(tmp_path_factory):
    """The fields in every fluid's snapshots, and the entropy density and u^mu of files."""
    bdnk = Solver(tmp_path_factory.mktemp("fluids"))
    names = {"s", "ut", "ux", "uy", "uz"}
    for fluid in "bdnk", "euler", "israel_stewart":
        names |= bdnk.run(BOX, f"model.equations={fluid}").fields().keys()
    return names - set("txyz")


def literals(text):
    """The strings of C code. Neighbours are joined, and the ending of a plural is left out."""
    string = r'"(?:[^"\\\n]|\\.)*"'
    skipped = r'''/\*.*?\*/|//[^\n]*|'(?:[^'\\]|\\.)+'|""\s*:\s*"s"|"s"\s*:\s*"{2}'''
    return ["".join(part[1:-1] for part in re.findall(string, found))
            for found in re.findall(rf"{skipped}|((?:{string}\s*)+)", text, re.DOTALL) if found]


def spells(word, names):
    """Whether a word is one of the names, its key or its extreme, or a format or stem for one."""
    word = re.sub(r"^(initial\.|max_|min_)", "", word)
    pieces = re.split(r"%[.*\d]*[cs]|^(?=_)|(?<=_)$", word)
    pattern = r"\w+".join(map(re.escape, pieces))
    return any(map(str.isalpha, "".join(pieces))) and any(re.fullmatch(pattern, n) for n in names)


def named(text, names):
    """The strings that are a name or a list with one. A message has blanks between its words."""
    lists = {literal: [word.strip() for word in re.split(r",|\\n", literal)]
             for literal in literals(text)}
    return [literal for literal, words in lists.items()
            if not any(" " in word for word in words) and any(spells(w, names) for w in words)]


def test_a_name_is_told_from_a_message(quantities):
    for name in ("eps", "T", "s", "vx", "Ttt", "pi_xx", "T_landau", "inverse_Re_pi", "v%c", "T%c%c",
                 "%s_landau", "_landau", "pi_", "initial.eps", "max_Kn_u", "eps, vx", r",Pi\n"):
        assert named(f'''f('"', "{name}");''', quantities) == [name]
    for text in ('"eps is negative"', '"as in: eps, " "vx"', '"%s%s"', '"x"', '"freezeout.T"',
                 'n == 1 ? "" : "s"', '/* "eps" */'):
        assert named(text, quantities) == []


def test_only_the_models_name_a_fluids_quantities(quantities):
    found = [f'{file}: "{name}"' for file in FILES
             if file.parts[0] in ("initial", "solver", "analysis", "output")
             for name in named((SOURCE / file).read_text(), quantities)]
    assert not found, "\n".join(found)


def imports(script):
    """Every part of the names that a Python file imports."""
    names = []
    for node in ast.walk(ast.parse(script.read_text())):
        if isinstance(node, (ast.Import, ast.ImportFrom)):
            names += [getattr(node, "module", None) or "", *(alias.name for alias in node.names)]
    return {part for name in names for part in name.split(".")}


def test_tests_lie_in_folders_and_import_no_other_test():
    tests = {path.stem for path in TESTS.rglob("test_*.py")}
    assert [path.name for path in TESTS.glob("test_*.py")] == ["test_structure.py"]
    assert [f"{script.name} imports {name}" for script in TESTS.rglob("*.py")
            for name in imports(script) & tests] == []
