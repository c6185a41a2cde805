"""A package of typed Python as one module in Cython's pure-Python mode.

As one module, the files call each other's methods directly and need no .pxd twins. The marks of simrap/core/compiled.py
and the plain annotations are only spelt out. Where an operator of C differs from that of Python, a function takes its
place, and what has no such function is refused.
"""

import ast
import graphlib
from collections import Counter
from pathlib import Path

_C_TYPES = {
    "int": "cython.longlong",
    "float": "cython.double",
    "bool": "cython.bint",
    "Borrowed": "cython.p_void",
    "Ints": "cython.longlong[::1]",
    "Floats": "cython.double[::1]",
    "IntRows": "cython.longlong[:, ::1]",
    "FloatRows": "cython.double[:, ::1]",
    "ByteField": "cython.uchar[:, :]",
    "WordField": "cython.uint[:, :]",
    "FloatField": "cython.double[:, :]",
}
_STEP = ("cython.cfunc", "cython.nogil", "cython.exceptval(check=False)")
_AS_IN_PYTHON = {ast.FloorDiv: "_floor_divided", ast.Mod: "_remainder"}
_OTHERWISE_IN_C = ("divmod", "pow", "round")
_IN_THE_PRELUDE = ("__future__", "math", "typing", "simrap.core.compiled")


def _code(text: str) -> ast.expr:
    return ast.parse(text, mode="eval").body


def _cast(kind: str, value: ast.expr) -> ast.expr:
    return ast.Call(_code("cython.cast"), [_code(kind), value], [])


def _is_step(node: ast.FunctionDef) -> bool:
    return "step" in map(ast.unparse, node.decorator_list)


class _Spelling(ast.NodeTransformer):
    def __init__(self, statements: list[ast.stmt]) -> None:
        classes = [node for node in statements if isinstance(node, ast.ClassDef) and node.decorator_list]
        self.classes = {node.name for node in classes}
        self.bases = {ast.unparse(base) for node in classes for base in node.bases}
        steps = [(m.name, c.name) for c in classes for m in c.body if isinstance(m, ast.FunctionDef) and _is_step(m)]
        times = Counter(name for name, _ in steps)
        self.inherited = {name: owner for name, owner in steps if owner in self.bases and times[name] == 1}
        """The steps of base classes that are not virtual, since no other step has their name."""
        self.constants = {
            ast.unparse(node.targets[0]): node.value for node in statements if isinstance(node, ast.Assign)
        }
        fields = [field for node in classes for field in node.body if isinstance(field, ast.AnnAssign)]
        self.lists = {ast.unparse(field.target) for field in fields if self.c_type(field.annotation) == "list"}
        declared = (inner for node in statements for inner in ast.walk(node) if isinstance(inner, ast.AnnAssign))
        self.borrowed = {
            ast.unparse(node.target): ast.unparse(node.annotation).removeprefix("Borrowed[")[:-1]
            for node in declared
            if self.c_type(node.annotation) == "cython.p_void"
        }
        self.is_in_a_base = False

    def c_type(self, annotation: ast.expr) -> str:
        name = ast.unparse(annotation).removesuffix(" | None").partition("[")[0]
        return _C_TYPES.get(name, name if name in (*self.classes, "list") else "object")

    def _as_an_object(self, node: ast.Name | ast.Attribute, name: str) -> ast.expr:
        is_read = name in self.borrowed and isinstance(node.ctx, ast.Load)
        return _cast(self.borrowed[name], node) if is_read else node

    def visit_Name(self, node: ast.Name) -> ast.expr:
        if node.id in ("gil", "nogil", "cast"):
            return _code(f"cython.{node.id}")
        is_constant = node.id in self.constants and isinstance(node.ctx, ast.Load)
        return self.constants[node.id] if is_constant else self._as_an_object(node, node.id)

    def visit_Attribute(self, node: ast.Attribute) -> ast.expr:
        self.generic_visit(node)
        return self._as_an_object(node, node.attr)

    def _stored(self, target: ast.expr, value: ast.expr) -> ast.expr:
        if isinstance(target, ast.Tuple) and isinstance(value, ast.Tuple):
            return ast.Tuple(list(map(self._stored, target.elts, value.elts)))
        return _cast("cython.p_void", value) if ast.unparse(target).rpartition(".")[2] in self.borrowed else value

    def visit_Assign(self, node: ast.Assign) -> ast.AST:
        node.value = self._stored(node.targets[0], node.value)
        return self.generic_visit(node)

    def visit_BinOp(self, node: ast.BinOp) -> ast.expr:
        self.generic_visit(node)
        if isinstance(node.op, ast.Pow) and not isinstance(node.left, ast.Constant):
            raise SyntaxError(f"C and Python differ on the powers of whole numbers: {ast.unparse(node)}")
        if isinstance(node.op, ast.Div):  # C would round the quotient of whole numbers
            node.left = ast.BinOp(ast.Constant(1.0), ast.Mult(), node.left)
        if name := _AS_IN_PYTHON.get(type(node.op)):
            return ast.Call(_code(name), [node.left, node.right], [])
        return node

    def visit_AugAssign(self, node: ast.AugAssign) -> ast.AST:
        if type(node.op) in (*_AS_IN_PYTHON, ast.Div, ast.Pow):
            target = ast.unparse(node.target)
            return self.visit(ast.Assign([node.target], ast.BinOp(_code(target), node.op, node.value), lineno=0))
        return self.generic_visit(node)

    def visit_Call(self, node: ast.Call) -> ast.AST:
        self.generic_visit(node)
        if ast.unparse(node.func) in _OTHERWISE_IN_C:
            raise SyntaxError(f"C and Python differ on {ast.unparse(node)}")
        if isinstance(node.func, ast.Attribute) and (owner := self.inherited.get(node.func.attr)):
            # On a subclass, Cython would call it through the table of methods.
            node.func.value = _cast(owner, node.func.value)
        if ast.unparse(node.func) == "len" and getattr(node.args[0], "attr", None) in self.lists:
            return ast.Call(_code("_length"), node.args, [])
        if (name := ast.unparse(node.func)) in ("entry", "by_handle"):
            return _cast(ast.unparse(node.args[0]), ast.Call(_code(f"_{name}"), node.args[1:], []))
        return node

    def visit_arg(self, node: ast.arg) -> ast.arg:
        kind = self.c_type(node.annotation) if node.annotation else "object"
        if node.annotation and kind in self.classes and ast.unparse(node.annotation).endswith(" | None"):
            kind += " | None"
        return ast.arg(node.arg, None if kind == "object" or "[" in kind else _code(kind))  # an array stays one

    def visit_FunctionDef(self, node: ast.FunctionDef) -> ast.AST:
        returns, node.returns = ast.unparse(node.returns or _code("None")), None
        if _is_step(node):
            is_virtual = self.is_in_a_base and node.name not in self.inherited
            direct = () if is_virtual else ("cython.final",) * self.is_in_a_base + ("cython.inline",)
            node.decorator_list = list(map(_code, (*_STEP, *direct)))
            node.returns = _code("cython.void" if returns == "None" else _C_TYPES[returns])
        return self.generic_visit(node)

    def visit_AnnAssign(self, node: ast.AnnAssign) -> ast.AST:
        node.annotation = _code(self.c_type(node.annotation))
        node.value = node.value and self._stored(node.target, node.value)
        return self.generic_visit(node)

    def _field(self, node: ast.AnnAssign) -> ast.stmt:
        if node.value is not None and ast.literal_eval(node.value):
            raise SyntaxError(f"a C field starts at zero: {ast.unparse(node)}")
        name, kind = ast.unparse(node.target), self.c_type(node.annotation)
        visibility = "private" if name in self.borrowed else "public"
        return ast.Assign([ast.Name(name, ast.Store())], _code(f"cython.declare({kind}, {visibility=})"))

    def visit_ClassDef(self, node: ast.ClassDef) -> ast.AST:
        self.is_in_a_base = node.name in self.bases
        if node.name in self.classes:
            node.decorator_list = list(map(_code, ["cython.final"] * (not self.is_in_a_base) + ["cython.cclass"]))
            fields = [self._field(one) for one in node.body if isinstance(one, ast.AnnAssign)]
            node.body = fields + [self.visit(one) for one in node.body if isinstance(one, ast.FunctionDef)]
        self.is_in_a_base = False
        return node


def as_one_module(package: str, sources: list[Path]) -> str:
    """Each file follows those that it imports. A constant that a step takes from elsewhere is a whole number."""
    files = {f"{package}.{path.stem}": ast.parse(path.read_text("utf-8"), path.name).body for path in sources}
    needs = {
        name: [node.module for node in body if isinstance(node, ast.ImportFrom) and node.module in files]
        for name, body in files.items()
    }
    statements = [
        node
        for name in graphlib.TopologicalSorter(needs).static_order()
        for node in files[str(name)]
        if not (isinstance(node, ast.ImportFrom) and node.module in (*files, *_IN_THE_PRELUDE))
    ]
    defined = Counter(node.name for node in statements if isinstance(node, ast.ClassDef | ast.FunctionDef))
    defined += Counter(ast.unparse(node.targets[0]) for node in statements if isinstance(node, ast.Assign))
    if twice := [name for name, times in defined.items() if times > 1]:
        raise SyntaxError(f"two files of {package} define {twice[0]}")
    imported = {alias.name for node in statements if isinstance(node, ast.ImportFrom) for alias in node.names}
    functions = (inner for node in statements for inner in ast.walk(node) if isinstance(inner, ast.FunctionDef))
    in_steps = {getattr(node, "id", "") for one in functions if _is_step(one) for node in ast.walk(one)}
    numbers = [f"cython.declare({name}=cython.longlong)" for name in sorted(imported & in_steps) if name.isupper()]
    spelling = _Spelling(statements)
    body = (ast.unparse(ast.fix_missing_locations(spelling.visit(node))) for node in statements)
    return "\n".join([Path(__file__).with_name("prelude.pxi").read_text("utf-8"), *numbers, *body, ""])
