"""Making and inspecting the syntax trees of equations."""

import ast
import inspect
import re
import textwrap
from functools import cache

from heatbalance.components.flow import Flow, Inflow

NEGLIGIBLE = 1e-6
"""A term or a lower bound this small only keeps the solver clear of a division by zero."""
MATHEMATICS = {"sum", "sqrt", "signed_root", "exp", "log", "fmin", "fmax", "fabs", "clamp"}
PLUMBING = re.compile(r"(.*\.)?(|scope|part|fluid|(ideal_)?gas|(gas_)?table|steam_tables|eos|ice)")
"""Names that say where a property comes from, and not what it depends on."""


def symbol(name, kind=None, formula=None):
    """A name. It may stand for an object of a known `kind`, or for a `formula`."""
    made = ast.Name(name)
    is_followed = inspect.isclass(kind) and is_ours(kind) and kind not in (Flow, Inflow)
    made.kind, made.formula, made.doc = kind if is_followed else None, formula, None
    made.among = ()  # A formula's several results, with None in the place of this one.
    return made


def call(name, *arguments):
    return ast.Call(ast.Name(name), list(arguments), [])


def called(node):
    """The last name of what a call calls."""
    function = getattr(node, "func", None)
    return getattr(function, "attr", getattr(function, "id", ""))


def is_ours(value):
    return str(getattr(value, "__module__", "")).startswith("heatbalance.components.")


def is_algebra(node):
    if isinstance(node, ast.IfExp):
        return not isinstance(node.body, ast.Tuple)
    return isinstance(node, ast.BinOp | ast.UnaryOp) or called(node) in MATHEMATICS


def is_plain(function):
    """Whether it is only arithmetic, from its first line to its last."""
    for node in ast.walk(definition(function)):
        inner = function.__globals__.get(called(node))
        known = called(node) in (*MATHEMATICS, "moisture") or (is_ours(inner) and inner != function)
        if isinstance(node, ast.If | ast.For | ast.comprehension):
            return False
        if isinstance(node, ast.Call) and not known:
            return False
        if inner and is_ours(inner) and not (inspect.isfunction(inner) and is_plain(inner)):
            return False
    return True


def summary(function):
    return " ".join((inspect.getdoc(function) or "").partition("\n\n")[0].split())


def is_negligible(node):
    number = node.value if isinstance(node, ast.Constant) else None
    return isinstance(number, int | float) and abs(number) <= NEGLIGIBLE


def is_listed(node):
    """Whether it is a list whose items are all written out."""
    items = getattr(node, "elts", None)
    return items is not None and not any(isinstance(item, ast.Starred) for item in items)


def is_plumbing(node):
    if isinstance(node, ast.Constant):
        return isinstance(node.value, bool | None)
    name = called(node) or getattr(node, "id", getattr(node, "attr", "a value"))
    return bool(PLUMBING.fullmatch(name))


def either(test, one, other):
    if isinstance(test, ast.Constant):
        return one if test.value else other
    is_same = one is other or (isinstance(one, ast.Constant) and is_alike(one, other))
    return one if is_same else ast.IfExp(test, one, other)


def opened(node, name):
    """The formula that a name had, where the same name is about to get another."""
    is_its_own = getattr(node, "formula", None) and node.id == name and not node.among
    return node.formula if is_its_own else node


def is_alike(one, other):
    """Whether they are written alike, and any names in them stand for the same formulas."""

    def formulas(node):
        return [getattr(each, "formula", None) for each in ast.walk(node)]

    return ast.unparse(one) == ast.unparse(other) and formulas(one) == formulas(other)


def arithmetic(left, operator, right):
    """Without negligible terms, factors of one or terms that cancel, and with common factors."""
    match left, operator, right:
        case _, ast.Sub(), _ if is_alike(left, right):
            return ast.Constant(0)
        case _, ast.Sub(), ast.BinOp(first, ast.Sub(), second) if is_alike(left, first):
            return second
        case ast.BinOp(one, ast.Add(), other), ast.Div(), ast.Constant(2) if is_alike(one, other):
            return one
        case ast.BinOp(m, ast.Mult(), one), ast.Sub(), ast.BinOp(n, ast.Mult(), other):
            if is_alike(m, n):
                return ast.BinOp(m, ast.Mult(), ast.BinOp(one, operator, other))
    match operator:
        case ast.Add() | ast.Sub() if is_negligible(right):
            return left
        case ast.Add() if is_negligible(left):
            return right
        case ast.Mult() | ast.Div() if is_negligible(left) or ast.unparse(right) in ("1", "1.0"):
            return left
        case ast.Mult() if ast.unparse(left) in ("1", "1.0"):
            return right
    return ast.BinOp(left, operator, right)


@cache
def definition(function):
    return ast.parse(textwrap.dedent(inspect.getsource(function))).body[0]
