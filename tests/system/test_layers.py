"""The includes follow the layers of docs/architecture.md, and CMake's DEPENDS say what they are."""

import re
from pathlib import Path

ROOT = Path(__file__).resolve().parents[2]
SOURCE = ROOT / "src"

# What the files under a folder may include; the longest matching folder decides.
MAY_INCLUDE = {
    "src/model/": ["model/"],
    "src/engine/": ["model/", "engine/"],
    "src/io/": ["model/", "engine/", "io/(?!report/)"],
    "src/io/report/": ["model/", "engine/", "io/"],
    "src/workflows/": ["model/", "engine/", "io/(?!report/)", "workflows/"],
    "src/api/": ["model/", "engine/", "io/", "workflows/", "api/"],
    "src/api/library/": ["model/", "api/"],
    "src/cli/": ["model/", "api/", "cli/"],
    "python/bindings/": ["model/", "api/", r"\w+\.hpp"],
}


def includes(path):
    named = re.findall(r'^#include "(.+)"', path.read_text(), re.MULTILINE)
    return [name for name in named if not name.startswith("sunflock/")]


def sources(folder):
    return sorted(folder.rglob("*.[ch]pp"))


def test_no_file_includes_a_higher_layer():
    faults = []
    for path in sources(SOURCE) + sources(ROOT / "python" / "bindings"):
        name = path.relative_to(ROOT).as_posix()
        allowed = MAY_INCLUDE[max((f for f in MAY_INCLUDE if name.startswith(f)), key=len)]
        faults += [(name, each) for each in includes(path) if not re.match("|".join(allowed), each)]
    assert faults == []


def test_the_headers_of_api_pass_on_plain_data_alone():
    passed_on = {each for path in (SOURCE / "api").glob("*.hpp") for each in includes(path)}
    assert {name for name in passed_on if not name.startswith(("api/", "model/"))} == {
        "io/case/case_source.hpp"
    }


def declared_modules():
    """Each module's name, by its folder, and the modules that each DEPENDS on."""
    names, depends = {}, {}
    for path in SOURCE.rglob("CMakeLists.txt"):
        if found := re.search(r"sunflock_module\((\w+)([^)]*)\)", path.read_text()):
            names[path.parent] = found[1]
            depends[found[1]] = set(re.findall(r"sunflock_(\w+)", found[2]))
    return names, depends


def test_each_module_depends_on_what_it_includes():
    names, depends = declared_modules()

    def module_of(path):
        return next((names[folder] for folder in path.parents if folder in names), None)

    def reached_from(module, way=()):
        assert module not in way, f"a cycle: {way}"
        return {module}.union(*(reached_from(each, (*way, module)) for each in depends[module]))

    included = {module: set() for module in depends}
    for path in sources(SOURCE):
        if module := module_of(path):
            included[module] |= {module_of(SOURCE / each) for each in includes(path)}
    faults = []
    for module, used in included.items():
        faults += [f"{module} must depend on {each}" for each in used - reached_from(module)]
        faults += [f"{module} includes nothing of {each}" for each in depends[module] - used]
    assert faults == []


DEFINITION = re.compile(
    r"(?:class|struct|enum class|enum) (\w+)(?: final)?(?: : | \{)"
    r"|inline (?:constexpr )?[^(=]* (\w+)(?:\(| =|\{)"
)


def defined_names(path):
    """Types, and inline functions and constants, but for those of an unnamed namespace."""
    scopes = []
    for line in path.read_text().splitlines():
        if opened := re.fullmatch(r"namespace ?([\w:]*) \{", line):
            scopes.append(opened[1])
        elif line.startswith("}  // namespace"):
            scopes.pop()
        elif (found := DEFINITION.match(line)) and "" not in scopes:
            yield "::".join([*scopes, found[1] or found[2]])


def test_no_two_files_define_one_name():
    """The linker would silently give both the first one's code."""
    files = {}
    for folder in ("include", "src", "python/bindings"):
        for path in sources(ROOT / folder):
            for name in defined_names(path):
                files.setdefault(name, set()).add(path.relative_to(ROOT).as_posix())
    assert "sunflock::internal::Fleet" in files
    assert {name: paths for name, paths in files.items() if len(paths) > 1} == {}
