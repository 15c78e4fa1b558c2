"""The rules of docs/architecture.md, checked on the sources."""
import graphlib
import re
from collections import Counter

from harness import ROOT

SOURCE = ROOT / "src"
FILES = sorted(path.relative_to(SOURCE) for path in SOURCE.glob("*/**/*.[ch]"))

# The one file outside models/ that may know a model.
BINDING = "scheme/binding.h"


def includes(file):
    found = re.findall(r'^#include "(.+/.+)"', (SOURCE / file).read_text(), re.MULTILINE)
    assert all((SOURCE / name).exists() for name in found)
    return found


def code(file):
    """The text without its comments."""
    return re.sub(r"/\*.*?\*/|//[^\n]*", "", (SOURCE / file).read_text(), flags=re.DOTALL)


def module(file):
    """A header and the source that implements it, which may be a file of kernels."""
    name = str(file)[:-2]
    stem = name.removesuffix("_kernel")
    return name if (SOURCE / f"{stem}.c").exists() else stem


def test_includes_point_down_the_manuals_table():
    manual = (ROOT / "docs" / "architecture.md").read_text()
    folders = re.findall(r"^\| `src/(\w+)/` \|", manual, re.MULTILINE)
    assert sorted(folders) == sorted({file.parts[0] for file in FILES})
    upward = [f"{file} includes {name}" for file in FILES for name in includes(file)
              if folders.index(name.split("/")[0]) < folders.index(file.parts[0])]
    assert upward == []


def test_no_modules_include_each_other_in_a_circle():
    graph = graphlib.TopologicalSorter()
    for file in FILES:
        graph.add(module(file), *{module(name) for name in includes(file)} - {module(file)})
    assert len(list(graph.static_order())) > 100


def test_a_folder_has_about_a_dozen_modules_at_most():
    counts = Counter(name.rpartition("/")[0] for name in {module(file) for file in FILES})
    assert {folder: count for folder, count in counts.items() if count > 14} == {}


def test_only_the_models_know_the_models():
    models = re.findall(r"X\((\w+)_model\)", code("models/registry.c"))
    assert len(models) >= 3
    names = "|".join(name for name in models if name != "bdnk")  # which is the program's name too
    forbidden = re.compile(
        rf'\b(SLOT|GROUP|SAMPLE)_[A-Z_]+\b|{names}|\bbdnk_(model|of)\b|\bBdnk\b|(is|cmp)\(.*"bdnk"'
        r'|#include "models/\w+/.*|(->|\.)fluid\b')
    found = [f"{file}: {match[0]}" for file in FILES
             if file.parts[0] != "models" and str(file) != BINDING
             for match in forbidden.finditer(code(file))]
    assert found == []
