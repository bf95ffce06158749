"""Usage: write_stub.py PACKAGE. Writes its __init__.pyi, with each option of the table spelled out."""

import ast
import importlib
import sys
from pathlib import Path
from typing import Any

TYPES = {
    "flag": "bool",
    "text": "str",
    "number": "float | str",
    "list": "float | str | Sequence[float | str]",
    "pairs": "Mapping[Any, Any] | Sequence[str]",
}


def type_of(option: dict[str, Any]) -> str:
    if option["name"] == "machine":
        return "str | os.PathLike[str]"
    return f"Literal{option['choices']}" if option["choices"] else TYPES[option["kind"]]


def main() -> None:
    package = Path(sys.argv[1])
    sys.path.insert(0, str(package.parent))
    hodo = importlib.import_module("hodo")
    module = ast.parse((package / "__init__.py").read_text(encoding="utf-8"))
    module.body = [
        node
        for node in module.body
        if not isinstance(node, ast.For) and not getattr(node, "name", "").startswith("_")
    ]
    module.body[2:2] = ast.parse(
        "from collections.abc import Mapping, Sequence\nfrom typing import Literal"
    ).body
    for node in ast.walk(module):
        if not isinstance(node, ast.FunctionDef):
            continue
        text = getattr(hodo, node.name).__doc__ if node.args.kwarg else ast.get_docstring(node)
        node.body = [ast.Expr(ast.Constant(text or ...))]
        for option in hodo._options_of(node.name) if node.args.kwarg else []:
            annotation = ast.parse(f"{type_of(option)} | None", mode="eval").body
            node.args.kwonlyargs.append(ast.arg(option["name"], annotation))
            node.args.kw_defaults.append(ast.Constant(None))
        node.args.kwarg = None
    (package / "__init__.pyi").write_text(ast.unparse(module) + "\n", encoding="utf-8")


if __name__ == "__main__":
    main()
