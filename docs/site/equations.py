"""A part's equations, read from the source of its `equations` method.

The method is followed as Python would run it, but on syntax trees in place of numbers. Whatever no
equation uses, such as checks and start values, drops out. `notation.py` prints what is left.
"""

import ast
import copy
import inspect
import re
from functools import cached_property, reduce
from typing import NamedTuple

from trees import (
    MATHEMATICS,
    arithmetic,
    call,
    called,
    definition,
    either,
    is_algebra,
    is_alike,
    is_listed,
    is_negligible,
    is_ours,
    is_plain,
    is_plumbing,
    opened,
    summary,
    symbol,
)

from heatbalance.components.base import Part

LONG = 40
"""A function's result with more nodes than this gets a line of its own."""
STATES = {"at": "", "isentropic": "", "saturated_liquid": "_f", "saturated_vapour": "_g"}
"""The calls that give a state, and the suffix of its properties."""
EXPANDED = {"adiabatic_saturation", "on_line"}
"""Functions that are written out, although they are more than plain arithmetic."""
NAMED = {"slope", "bend", "mean_cp", "loss_at", "places", "shares", "_mean_cp", "_read", "_ip"}
"""Those that are only named, because their code is mostly safeguards and bookkeeping."""


class Equation(NamedTuple):
    name: str
    left: ast.expr
    right: ast.expr
    conditions: tuple


class Reading:
    """The equations of one class."""

    def __init__(self, cls):
        self.equations, self.conditions, self.attributes, self.running = [], [], {}, []
        itself = symbol("", cls)
        Frame(self, cls.equations, [itself]).run()
        if not self.equations:  # Then its owner asks for them, by another name.
            for name, method in vars(cls).items():
                if name.endswith("_equations"):
                    Frame(self, method, [itself]).run()

    def state(self, name, sides, *conditions):
        """`sides` is a pair, a choice of pairs, or a call that could not be followed."""
        if isinstance(sides, ast.IfExp):
            self.state(name, sides.body, *conditions, sides.test)
            self.state(name, sides.orelse, *conditions, call("otherwise"))
            return
        if is_listed(sides):
            left, right = sides.elts
        else:
            left, right = symbol("left_side", formula=sides), symbol("right_side")
            left.among = [None, right]
        self.equations.append(Equation(name, left, right, (*self.conditions, *conditions)))


class Frame(ast.NodeTransformer):
    """One call of a function. Visiting an expression puts in what its names stand for."""

    def __init__(self, reading, function, arguments, keywords=()):
        self.reading, self.function, self.names = reading, function, {}
        signature = inspect.signature(function)
        given = signature.bind_partial(*arguments, **dict(keywords))
        given.apply_defaults()
        for name, parameter in signature.parameters.items():
            value = given.arguments.get(name, symbol(name, parameter.annotation))
            value = ast.Tuple(list(value)) if isinstance(value, tuple) else value
            value = value if isinstance(value, ast.AST) else ast.Constant(value)
            self.names[name] = self.named(name, value) if len(ast.unparse(value)) > LONG else value

    def run(self):
        if self.function in self.reading.running:
            return None
        self.reading.running.append(self.function)
        result = self.statements(definition(self.function).body)
        self.reading.running.pop()
        return result

    def value(self, node):
        return self.visit(copy.deepcopy(node))

    def statements(self, statements):
        """Follows them, and returns what they return."""
        for number, node in enumerate(statements, start=1):
            match node:
                case ast.If(body=[*_, ast.Return()]):
                    return self.branch(node.test, node.body, node.orelse + statements[number:])
                case ast.If():
                    self.branch(node.test, node.body, node.orelse)
                case ast.Return(value=value):
                    return value and self.value(value)
                case ast.For():
                    self.loop(node)
                case ast.Assign(targets=targets):
                    value = self.value(node.value)
                    for target in targets:
                        self.bind(target, value)
                case ast.AugAssign(target=ast.Name(id=name) as target):
                    earlier = opened(self.value(target), name)
                    self.bind(target, arithmetic(earlier, node.op, self.value(node.value)))
                case ast.Expr(value=ast.Yield(value=stated)):
                    terms = getattr(stated, "elts", None) or stated.args
                    self.state(terms, lapses=called(stated) == "UnlessFixed")
                case ast.Expr(value=ast.Call() as stated) if called(stated) == "equation":
                    self.state(stated.args, lapses=bool(stated.keywords))
                case ast.Expr(value=ast.YieldFrom(value=stated) | (ast.Call() as stated)):
                    self.follow(stated)
        return None

    def branch(self, test, body, otherwise):
        test, before = self.value(test), self.names
        if isinstance(test, ast.Constant):
            return self.statements(body if test.value else otherwise)
        for refused, taken in ((body, otherwise), (otherwise, body)):
            if any(isinstance(each, ast.Raise) for each in refused):
                return self.statements(taken)
        self.names = dict(before)
        one, first = self.under(test, body), self.names
        self.names = dict(before)
        other, second = self.under(ast.UnaryOp(ast.Not(), test), otherwise), self.names
        self.names = first | second
        for name in first.keys() & second.keys():
            if first[name] is not second[name]:
                cases = either(test, opened(first[name], name), opened(second[name], name))
                self.names[name] = self.named(name, cases)
        return either(test, one, other) if one and other else None

    def under(self, condition, statements):
        self.reading.conditions.append(condition)
        result = self.statements(statements)
        self.reading.conditions.pop()
        return result

    def loop(self, node):
        items = self.value(node.iter)
        if is_listed(items):
            for item in items.elts:
                self.bind(node.target, item)
                self.statements(node.body)
            return
        changing = self.unknowns(node)
        self.names |= changing
        self.under(ast.comprehension(node.target, items, [], 0), node.body)
        self.names |= changing

    def unknowns(self, node):
        """The names that a loop assigns, each standing only for itself."""
        names = (each for each in ast.walk(node) if isinstance(each, ast.Name))
        return {each.id: symbol(each.id) for each in names if isinstance(each.ctx, ast.Store)}

    def bind(self, target, value):
        if isinstance(target, ast.Tuple):
            paired = is_listed(value) and len(value.elts) == len(target.elts)
            for place, each in enumerate(target.elts):
                self.bind(each, value.elts[place] if paired else self.end(value, place))
                if getattr(value, "doc", None) and isinstance(each, ast.Name) and called(value):
                    self.names[each.id] = result = symbol(each.id, formula=value)
                    result.among = [None if e is each else self.other(e) for e in target.elts]
        elif isinstance(target, ast.Name):
            self.names[target.id] = self.named(target.id, value)
        elif isinstance(target, ast.Attribute) and ast.unparse(target.value) == "self":
            certain = None if self.reading.conditions else value
            found = self.named(target.attr, certain)
            kind = getattr(found, "kind", None)
            self.reading.attributes[target.attr] = symbol(target.attr, kind) if kind else found

    def other(self, target):
        """The name of another result of the same call."""
        return symbol(getattr(target, "id", "_").strip("_") or "…")

    def end(self, ends, place):
        """One of a passage's `ends`; None for anything else."""
        if isinstance(ends, ast.Name) and ends.id.endswith("ends"):
            return symbol(ends.id.removesuffix("ends") + ("inlet", "outlet")[place])
        return None

    def named(self, name, value):
        """What a name stands for: a formula, another name, or only itself."""
        kind = self.function.__globals__.get(called(value))
        if inspect.isclass(kind) or re.match(
            "variable|new_|replace|mass_flow|_?named|line_end|getattr", called(value)
        ):
            return symbol(name, kind)
        if name in NAMED or getattr(value, "elts", None) == []:  # Such a list is filled later.
            return symbol(name)
        plain = ast.Name | ast.Attribute | ast.Constant | ast.Tuple | ast.Subscript
        if isinstance(value, plain) or (called(value) in STATES and len(ast.unparse(value)) < LONG):
            return value
        is_formula = is_algebra(value) or (isinstance(value, ast.Call) and value.args)
        return symbol(name, formula=value if is_formula else None)

    def state(self, terms, lapses):
        name, *sides = map(self.value, terms[:3])
        pieces = [getattr(each, "value", each) for each in getattr(name, "values", [name])]
        words = (getattr(each, "value", each) for each in pieces)
        name = "".join(each for each in words if isinstance(each, str)).strip()
        conditions = [call("unless_given", sides[0])] if lapses else []
        pair = ast.Tuple(sides) if sides[1:] else sides[0].value
        self.reading.state(name, getattr(pair, "formula", None) or pair, *conditions)

    def follow(self, node):
        if called(node) == "composed":
            flow, composition = map(self.value, node.args)
            sides = ast.Tuple([self.member(flow, "composition"), composition])
            self.reading.state("composition", sides)
        elif isinstance(node, ast.Call):
            node = self.resolved(copy.deepcopy(node))
            function, owner = self.target(node)
            # The equations of another part are shown under that part.
            if is_ours(function) and owner and not owner[0].id:
                self.run_call(node, function, owner)

    def resolved(self, node):
        """A call with its arguments and its receiver put in."""
        node.args = self.visit(ast.Tuple(node.args)).elts
        node.keywords = [self.generic_visit(each) for each in node.keywords if each.arg]
        if isinstance(node.func, ast.Attribute) and called(node.func.value) != "super":
            node.func.value = self.visit(node.func.value)
        return node

    def target(self, node):
        """The function that a call reaches, and a list of the object that it is a method of."""
        name, receiver = called(node), getattr(node.func, "value", None)
        if called(receiver) == "super":
            return self.inherited(name), [self.names["self"]]
        if getattr(receiver, "kind", None):
            found = inspect.getattr_static(receiver.kind, name, None)
            static = isinstance(found, staticmethod)
            return (found.__func__, []) if static else (found, [receiver])
        scope = self.function.__globals__
        if receiver:
            return getattr(scope.get(getattr(receiver, "id", "")), name, None), []
        return scope.get(name), []

    def inherited(self, name):
        """What `super()` has of this name."""
        bases = self.names["self"].kind.__mro__
        here = [base.__name__ for base in bases].index(self.function.__qualname__.split(".")[0])
        return next(vars(base)[name] for base in bases[here + 1 :] if name in vars(base))

    def run_call(self, node, function, owner):
        if not inspect.isfunction(function) or function.__module__ == Part.__module__:
            return None
        arguments = node.args if is_listed(ast.Tuple(node.args)) else []
        keywords = [(each.arg, each.value) for each in node.keywords]
        return Frame(self.reading, function, [*owner, *arguments], keywords).run()

    def expanded(self, node, function, owner):
        """What a call comes to, or None if it reads better by its name."""
        name = called(node)
        if not inspect.isfunction(function) or name in NAMED or name == "read_at":
            return None
        is_method = "." in function.__qualname__
        followed = is_ours(function) and (is_method or is_plain(function))
        if not followed and name not in EXPANDED:
            return None
        result = self.run_call(node, function, owner)
        if any(isinstance(each, ast.For) for each in ast.walk(definition(function))):
            return None
        if is_algebra(result) and len(list(ast.walk(result))) > LONG:
            return symbol(name, formula=result)
        is_property = len(called(result)) == 1 or "." in getattr(result, "id", "")
        is_value = isinstance(result, ast.Tuple | ast.IfExp | ast.Constant) or is_algebra(result)
        return result if is_property or is_value or getattr(result, "formula", None) else None

    def visit_Call(self, node):
        node, name = self.resolved(node), called(node)
        receiver, arguments = getattr(node.func, "value", None), node.args
        function, owner = self.target(node)
        if result := self.expanded(node, function, owner):
            return result
        match name, arguments:
            case ("define" | "clipped", [_, _, value, *_]) | ("include", [_, value]):
                return value
            case ("float" | "list", [value]):
                return value
            case "items" | "values", []:
                return receiver
            case "get", [ast.Constant(key), _]:
                return self.member(receiver, key)
            case "if_else", _:
                return either(*arguments)
            case "fmax", [value, bound] if is_negligible(bound) and bound.value:
                return value
            case "hypot", [value, bound] if is_negligible(bound):
                return call("fabs", value)
            case "reduce", [ast.Attribute(attr=choice) | ast.Name(id=choice), values]:
                return call(choice.rpartition(".")[2], values)
            case "sum", [terms] if is_listed(terms):
                terms = terms.elts or [ast.Constant(0)]
                return reduce(lambda one, other: arithmetic(one, ast.Add(), other), terms)
            case "isentropic", [p]:
                return call("at", p, self.member(receiver, "s"))
            case "read_at", [*_, x]:
                return call(getattr(receiver, "id", "curve"), x)
            case "fmax" | "fmin", [one, other] if is_alike(one, other):
                return one
            case "isinstance", _:
                return node
        known = [each for each in node.keywords if each.arg in ("h", "s", "T")]
        arguments = [each for each in arguments if not is_plumbing(each)] + known
        arguments = [] if name == "fractions_of" else arguments
        made = call(name or ast.unparse(node.func).partition("[")[0].lower(), *arguments)
        is_described = inspect.isfunction(function) and "heatbalance" in function.__module__
        made.doc = summary(function) if is_described and name not in MATHEMATICS else None
        return made

    def visit_Compare(self, node):
        node = self.generic_visit(node)
        if ast.unparse(node).endswith(" is True"):
            return node.left
        if ast.unparse(node).endswith(" is None") and not isinstance(node.left, ast.Name):
            return ast.Constant(ast.unparse(node.left) == "None")
        return node

    def visit_BoolOp(self, node):
        node = self.generic_visit(node)
        return node.values[0] if is_negligible(node.values[-1]) else node

    def visit_Dict(self, node):
        """A composition: the one that it copies, or else its only species."""
        if node.keys and node.keys[0] is None:
            return self.visit(node.values[0])
        return symbol(node.keys[0].value) if len(node.keys) == 1 else node

    def visit_Name(self, node):
        constant = self.function.__globals__.get(node.id)
        if node.id not in self.names and isinstance(constant, int | float | str):
            return ast.Constant(constant)
        return self.names.get(node.id) or symbol(node.id)

    def visit_Attribute(self, node):
        if called(node.value) == "super":
            return Frame(self.reading, self.inherited(node.attr).fget, [self.names["self"]]).run()
        module = self.function.__globals__.get(getattr(node.value, "id", ""))
        if inspect.ismodule(module) and isinstance(getattr(module, node.attr), int | float):
            return symbol("π") if node.attr == "pi" else ast.Constant(getattr(module, node.attr))
        return self.member(self.visit(node.value), node.attr)

    def member(self, owner, name):
        if name == "state":
            return owner
        if name == "energy":
            return ast.BinOp(self.member(owner, "m"), ast.Mult(), self.member(owner, "h"))
        if called(owner) in STATES:
            known = [each.value for each in owner.args if getattr(each, "arg", None) == name]
            return known[0] if known else call(name + STATES[called(owner)], *owner.args)
        if not isinstance(owner, ast.Name):
            return ast.Attribute(owner, name)
        if not owner.id and name in self.reading.attributes:
            return self.reading.attributes[name]
        path, declared = f"{owner.id}.{name}".lstrip("."), getattr(owner.kind, name, None)
        if isinstance(declared, bool):
            return ast.Constant(declared)
        if isinstance(declared, property | cached_property):
            return self.property_of(owner, name, path, declared)
        if owner.formula:
            return ast.Attribute(owner, name)
        bases = owner.kind.__mro__ if owner.kind else ()
        kinds = (inspect.get_annotations(base).get(name) for base in bases)
        return symbol(path, next(filter(None, kinds), None))

    def property_of(self, owner, name, path, declared):
        getter = getattr(declared, "fget", None) or declared.func
        varies = owner.id and any(name in vars(kind) for kind in owner.kind.__subclasses__())
        result = None if varies or name in NAMED else Frame(self.reading, getter, [owner]).run()
        found = self.named(path, result)
        if isinstance(found, ast.Name) and result is None:
            found.doc = summary(getter)
        return found

    def visit_Subscript(self, node):
        place = node.slice
        try:
            place = ast.literal_eval(place)
        except ValueError:
            return self.generic_visit(node)
        items = node.value = self.visit(node.value)
        if isinstance(place, str):
            return self.member(items, place)
        return items.elts[place] if is_listed(items) else self.end(items, place) or node

    def visit_Tuple(self, node):
        items = self.generic_visit(node).elts
        spread = (isinstance(item, ast.Starred) and hasattr(item.value, "elts") for item in items)
        groups = (i.value.elts if many else [i] for i, many in zip(items, spread, strict=True))
        return ast.Tuple([item for group in groups for item in group])

    visit_List = visit_Tuple

    def visit_GeneratorExp(self, node):
        loop, before = node.generators[0], self.names
        self.names, items = dict(before), self.value(loop.iter)
        if is_listed(items) and not loop.ifs:
            terms = [self.bind(loop.target, item) or self.value(node.elt) for item in items.elts]
            result = ast.Tuple(terms)
        else:
            self.names |= self.unknowns(loop.target)
            result = ast.GeneratorExp(
                self.value(node.elt), [ast.comprehension(loop.target, items, [], 0)]
            )
        self.names = before
        return result

    visit_ListComp = visit_GeneratorExp

    def visit_BinOp(self, node):
        return arithmetic(self.visit(node.left), node.op, self.visit(node.right))

    def visit_IfExp(self, node):
        return either(self.visit(node.test), self.visit(node.body), self.visit(node.orelse))

    def visit_NamedExpr(self, node):
        self.bind(node.target, self.visit(node.value))
        return self.names[node.target.id]
