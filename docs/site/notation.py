"""Equations as a table: in plain text for the Markdown page, and in MathML for the site."""

import ast
import html
import re
from collections import Counter
from typing import ClassVar, NamedTuple

from equations import Reading
from phrases import CONSTANTS, FUNCTIONS, SUBSCRIPTED, phrase, renamed
from trees import called

from heatbalance.components.declarations import Port, Variable

SUM, PRODUCT, POWER, ATOM = range(4)
"""How tightly an expression holds together."""
PROPERTIES = {"m": "ṁ", "dryness": "x", **{name: name for name in ("p", "T", "h", "s", "v", "cp")}}
SUPERSCRIPTS = str.maketrans("0123456789−", "⁰¹²³⁴⁵⁶⁷⁸⁹⁻")
RELATIONS = {ast.Eq: "=", ast.NotEq: "≠", ast.Lt: "<", ast.LtE: "≤", ast.Gt: ">", ast.GtE: "≥"}
RELATIONS |= {ast.Is: "is", ast.IsNot: "is not", ast.In: "is in", ast.NotIn: "is not in"}


def negated(node):
    """A product without the minus sign of its first factor; None if that has none."""
    match node:
        case ast.UnaryOp(ast.USub(), operand):
            return operand
        case ast.BinOp(left, ast.Mult() | ast.Div() as operator, right) if first := negated(left):
            return ast.BinOp(first, operator, right)
    return None


class Plain:
    """Writes an expression as a line of text. `forms` has the spelling of each construction."""

    forms: ClassVar = {
        "sum": "{} + {}",
        "difference": "{} − {}",
        "product": "{} · {}",
        "quotient": "{} / {}",
        "power": "{}^{}",
        "negative": "−{}",
        "brackets": "({})",
        "root": "√({})",
        "size": "|{}|",
        "call": "{}({})",
        "comma": ", ",
        "is": "=",
        "total": "Σ({}, over {})",
        "case": "{} if {}; ",
        "cases": "{{{}{} otherwise}}",
        "equation": "{} = {}",
    }
    stacks = False
    """Whether a fraction or an exponent holds together without brackets."""

    def __init__(self, names, ports=()):
        self.ports = ports
        self.names = names
        """What each symbol that stands for a formula is called, by its `id()`."""

    def name(self, path):
        return path

    def number(self, value):
        digits, _, exponent = f"{value:.6g}".partition("e")
        digits = digits.replace("-", "−")
        if not exponent:
            return digits
        power = self.raised(self.number(10), self.number(int(exponent)))
        return power if digits == "1" else f"{digits}×{power}"

    def raised(self, base, exponent):
        if re.fullmatch(r"\(?−?\d+\)?", exponent):
            return base + exponent.strip("()").translate(SUPERSCRIPTS)
        return self.forms["power"].format(base, exponent)

    def words(self, text):
        return text

    def __call__(self, node, least=SUM):
        text, strength = self._written(node)
        return text if strength >= least else self.forms["brackets"].format(text)

    def _written(self, node):
        forms = self.forms
        match node:
            case ast.BinOp(left, ast.Add() | ast.Sub() as operator, right):
                minus, added = forms["negative"].format(""), self(right)
                if isinstance(operator, ast.Sub):
                    return forms["difference"].format(self(left), self(right, PRODUCT)), SUM
                form = forms["difference" if added.startswith(minus) else "sum"]
                return form.format(self(left), added.removeprefix(minus)), SUM
            case ast.BinOp(_, ast.Mult() | ast.Div()) if positive := negated(node):
                return self._written(ast.UnaryOp(ast.USub(), positive))
            case ast.BinOp(left, ast.Mult(), right):
                return forms["product"].format(self(left, PRODUCT), self(right, PRODUCT)), PRODUCT
            case ast.BinOp(left, ast.Div(), right):
                above, below = (SUM, SUM) if self.stacks else (PRODUCT, POWER)
                return forms["quotient"].format(self(left, above), self(right, below)), PRODUCT
            case ast.BinOp(left, ast.Pow(), right):
                exponent = self(right, SUM if self.stacks else ATOM)
                return self.raised(self(left, ATOM), exponent), POWER
            case ast.BinOp(left, ast.BitOr(), right):
                return self._listed([left, right]), SUM
            case ast.UnaryOp(ast.USub(), operand):
                return forms["negative"].format(self(operand, PRODUCT)), SUM
            case ast.Constant(float() as value) if value in CONSTANTS:
                return self.name(CONSTANTS[value]), ATOM
            case ast.Constant(int() | float() as value):
                text = self.number(value)
                return text, SUM if value < 0 else PRODUCT if "×" in text else ATOM
            case ast.IfExp():
                cases = ""
                while isinstance(node, ast.IfExp):
                    cases += forms["case"].format(self(node.body), self._when(node.test))
                    node = node.orelse
                return forms["cases"].format(cases, self(node)), SUM if self.stacks else ATOM
            case ast.Call():
                return self._call(called(node), node.args)
            case ast.Tuple(items):
                return self._listed(items), SUM
            case ast.Starred(value):
                return self._written(value)
            case ast.GeneratorExp(term, [loop]):
                return self(term) + self.words(f", over {self._each(loop)}"), SUM
            case ast.keyword(name, value):
                evident = self.path(value).endswith(f".{name}")
                known = "" if evident else self.name(name) + forms["is"]
                return known + self(value), SUM
            case ast.BoolOp():
                return self.words(ast.unparse(node)), SUM
            case ast.Compare() | ast.UnaryOp():
                return forms["cases"].format(
                    forms["case"].format(self.number(1), self._when(node)), self.number(0)
                ), SUM if self.stacks else ATOM
        return self.name(self.path(node)), ATOM

    def _call(self, name, arguments):
        forms = self.forms
        if name in ("sqrt", "signed_root", "fabs"):
            return forms["size" if name == "fabs" else "root"].format(self(arguments[0])), ATOM
        if name == "sum" and isinstance(terms := arguments[0], ast.GeneratorExp):
            if ast.unparse(terms.elt) == ast.unparse(terms.generators[0].target):
                return self._call(name, [terms.generators[0].iter])
            each = self.words(self._each(terms.generators[0]))
            term = self(terms.elt, PRODUCT if self.stacks else SUM)
            return forms["total"].format(term, each), PRODUCT
        name = name.lstrip("_")
        if name in SUBSCRIPTED and isinstance(getattr(arguments[0], "value", None), str):
            name, arguments = SUBSCRIPTED[name].format(arguments[0].value), arguments[1:]
        name = FUNCTIONS.get(name, name)
        if not arguments:
            return self.name(name), ATOM
        return forms["call"].format(self.name(name), self._listed(arguments)), ATOM

    def _listed(self, items):
        return self.forms["comma"].join(map(self, items))

    def _when(self, test):
        return self.words(Plain(self.names, self.ports).condition(test))

    def _each(self, loop):
        items, target = loop.iter, loop.target
        if called(items) == "enumerate":
            items, target = items.args[0], target.elts[1]
        if isinstance(target, ast.Tuple) and ast.unparse(target.elts[0]) == "name":
            target = target.elts[1]
        listed = " and ".join(Plain(self.names)(items).rsplit(", ", 1))
        each = renamed(ast.unparse(target))
        return f"each {each}" if each == listed else f"each {each} of {listed}"

    def path(self, node):
        return renamed(self._path(node))

    def _path(self, node):
        match node:
            case ast.Name(name):
                return self.names.get(id(node), name)
            case ast.Attribute(owner, name):
                return f"{Plain(self.names)(owner, ATOM)}.{name}"
            case ast.Subscript(owner, place):
                return f"{self.path(owner)}[{Plain(self.names)(place)}]"
            case ast.Constant(str() as text):
                return f'"{text}"'
        return ast.unparse(node)

    def condition(self, test, holds=True):
        """In words."""
        match test:
            case ast.UnaryOp(ast.Not(), operand):
                return self.condition(operand, not holds)
            case ast.BoolOp(operator, terms):
                joint = " and " if isinstance(operator, ast.And) == holds else " or "
                return joint.join(self.condition(term, holds) for term in terms)
            case ast.Compare(left, [ast.Is() | ast.IsNot() as relation], [ast.Constant(None)]):
                return self.condition(left, holds == isinstance(relation, ast.IsNot))
            case ast.Compare(left, [relation], [right]):
                text = f"{self(left)} {RELATIONS[type(relation)]} {self(right)}"
                if not holds and isinstance(relation, ast.Eq) and not phrase(text, holds):
                    return text.replace(" = ", " ≠ ")
            case ast.Call(args=[one, other]) if called(test) == "isinstance":
                text = f"{self(one)} is {self(other)}"
            case _:
                text = self(test)
        return phrase(text, holds, self.ports) or (text if holds else f"not {text}")

    def note(self, condition):
        if isinstance(condition, ast.comprehension):
            return f"for {self._each(condition)}"
        if called(condition) == "otherwise":
            return "otherwise"
        if called(condition) == "unless_given":
            return "unless it is given or held"
        return f"if {self.condition(condition)}"


class MathMl(Plain):
    """The same as MathML, which browsers typeset by themselves."""

    forms: ClassVar = {
        "sum": "{}<mo>+</mo>{}",
        "difference": "{}<mo>−</mo>{}",
        "product": "{}<mo>·</mo>{}",
        "quotient": "<mfrac><mrow>{}</mrow><mrow>{}</mrow></mfrac>",
        "power": "<msup><mrow>{}</mrow><mrow>{}</mrow></msup>",
        "negative": '<mo form="prefix">−</mo>{}',
        "brackets": "<mrow><mo>(</mo>{}<mo>)</mo></mrow>",
        "root": "<msqrt>{}</msqrt>",
        "size": "<mrow><mo>|</mo>{}<mo>|</mo></mrow>",
        "call": "{}<mrow><mo>(</mo>{}<mo>)</mo></mrow>",
        "comma": "<mo>,</mo>",
        "is": "<mo>=</mo>",
        "total": "<munder><mo>∑</mo>{1}</munder>{0}",
        "case": "<mtr><mtd>{}</mtd><mtd><mtext>if&#160;</mtext>{}</mtd></mtr>",
        "cases": "<mrow><mo>{{</mo><mtable>{}<mtr><mtd>{}</mtd>"
        "<mtd><mtext>otherwise</mtext></mtd></mtr></mtable></mrow>",
        "equation": '<math displaystyle="true">{}<mo>=</mo>{}</math>',
    }
    stacks = True

    def name(self, path):
        """`inlet.h` is h with the subscript "inlet", and `T_sat` likewise."""
        owner, _, last = path.rpartition(".")
        letter, _, suffix = last.partition("_")
        if owner and last in PROPERTIES:
            return f"<msub><mi>{PROPERTIES[last]}</mi>{self.words(owner)}</msub>"
        if not owner and letter in PROPERTIES and suffix:
            return f"<msub><mi>{letter}</mi>{self.words(suffix)}</msub>"
        return f"<mi>{html.escape(path)}</mi>"

    def number(self, value):
        digits, _, exponent = f"{value:.6g}".partition("e")
        digits = f"<mn>{digits.replace('-', '−')}</mn>"
        if not exponent:
            return digits
        power = self.raised(self.number(10), self.number(int(exponent)))
        return power if digits == "<mn>1</mn>" else f"{digits}<mo>×</mo>{power}"

    def words(self, text):
        return f"<mtext>{html.escape(text).replace(' ', '&#160;')}</mtext>"


def symbols_in(node):
    """Those that stand for a formula, and all that has a description, from left to right."""
    if getattr(node, "formula", None) or getattr(node, "doc", None):
        yield node
    for field, value in ast.iter_fields(node):
        for child in value if isinstance(value, list) else [value]:
            if isinstance(child, ast.AST) and field not in ("test", "generators"):
                yield from symbols_in(child)


def all_symbols(*nodes):
    """The same, with those inside their formulas."""
    for each in (each for node in nodes if node for each in symbols_in(node)):
        yield each
        yield from all_symbols(getattr(each, "formula", None))


class Row(NamedTuple):
    """An equation with its label, a definition without one, or a name with its `meaning`."""

    label: str
    text: str
    meaning: str = ""


def rows(cls, notation):
    """A part's equations, each followed by what it uses.

    A name that is used for two formulas, or is also a variable's, gets a prime.
    """
    names, found = {}, []
    ports = cls.declared(Port)
    plain, written = Plain(names, ports), notation(names, ports)
    formulas = dict.fromkeys(cls.declared(Variable))

    def equation(left, right):
        return written.forms["equation"].format(written(left), written(right))

    def explanations(node):
        for each in symbols_in(node):
            if each.doc:
                name = plain(each).partition("(")[0]
                yield Row("", name, each.doc)
            elif id(each) not in names:
                inner = list(explanations(each.formula))
                name, formula = renamed(each.id), plain(each.formula)
                while formulas.get(name, formula) != formula:
                    name += "′"
                names[id(each)], formulas[name] = name, formula
                results = [each if other is None else other for other in each.among or [None]]
                yield Row("", equation(ast.Tuple(results), each.formula))
                yield from inner

    equations = Reading(cls).equations  # held, since `names` goes by the identity of its nodes
    uses = Counter(id(each) for _, *sides, _ in equations for each in all_symbols(*sides))
    for name, left, right, conditions in equations:
        if getattr(right, "formula", None) and uses[id(right)] == 1 and not right.among:
            right = right.formula
        used = [*explanations(left), *explanations(right)]
        notes = dict.fromkeys(map(plain.note, conditions))
        label = ", ".join([name.removesuffix(" of") or "composition", *notes])
        found += [Row(label, equation(left, right)), *used]
    return list(dict.fromkeys(found))


def as_text(cls):
    """A block of Markdown, or nothing if the part has no equations."""
    lines = [
        f"{label}:  {text}" if label else f"    {text}: {meaning}" if meaning else f"    {text}"
        for label, text, meaning in rows(cls, Plain)
    ]
    return "\n".join(["```text", *lines, "```"]) if lines else ""


def as_mathematics(cls):
    """The same as a table in HTML."""
    lines = []
    for label, text, meaning in rows(cls, MathMl):
        if meaning:
            text = f"<i>{html.escape(text)}</i>: {html.escape(meaning.replace('`', ''))}"
        start = '<tr class="stated">' if label else "<tr>"
        lines.append(f"{start}<th>{html.escape(label)}</th><td>{text}</td></tr>")
    return f'<div class="equations"><table>{"".join(lines)}</table></div>' if lines else ""
