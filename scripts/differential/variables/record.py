"""Run by gdb: at each fault, writes N.core and, in N.json, the variables of every frame as gdb reads them."""
import json
import re
import gdb

MOST_ELEMENTS = 12
MOST_POINTERS = 2
MADE_UP = re.compile(r"__(PRETTY_FUNCTION__|func__|for_\w+|(range|begin|end|vla_expr)\d+)$")
NUMBERS = (gdb.TYPE_CODE_INT, gdb.TYPE_CODE_CHAR, gdb.TYPE_CODE_BOOL, gdb.TYPE_CODE_ENUM)


def is_character(type):
    type = type.strip_typedefs()
    return type.code in (gdb.TYPE_CODE_INT, gdb.TYPE_CODE_CHAR) and type.sizeof == 1


def describe(read, pointers):
    try:
        return describe_value(read(), pointers)
    except (gdb.error, OverflowError, UnicodeError, ValueError):
        return {}


def describe_value(value, pointers):
    type = value.type.strip_typedefs()
    if type.code in (gdb.TYPE_CODE_REF, gdb.TYPE_CODE_RVALUE_REF):
        return describe(value.referenced_value, pointers)
    if type.code in NUMBERS:
        return {"integer": str(int(value)), "text": str(value)}
    if type.code == gdb.TYPE_CODE_FLT:
        return {} if str(value).startswith("<") else {"float": str(value), "size": type.sizeof}
    if type.code == gdb.TYPE_CODE_PTR:
        return describe_pointer(value, type.target().strip_typedefs(), pointers)
    if type.code == gdb.TYPE_CODE_ARRAY:
        count = min(type.range()[1] + 1, MOST_ELEMENTS) if type.sizeof else 0
        return {"children": [[f"[{at}]", describe(lambda: value[at], pointers)] for at in range(count)]}
    if type.code in (gdb.TYPE_CODE_STRUCT, gdb.TYPE_CODE_UNION):
        return describe_library_type(value, type, pointers) or describe_members(value, type, pointers)
    return {}


def describe_pointer(value, target, pointers):
    found = {} if "synthetic" in str(value) else {"integer": str(int(value))}
    if pointers == 0 or found.get("integer") == "0" or target.code in (gdb.TYPE_CODE_VOID, gdb.TYPE_CODE_FUNC):
        return found
    if is_character(target):
        try:
            return {**found, "string": value.string("ascii")}
        except (gdb.error, UnicodeError):
            return found
    return {**found, "target": describe(value.dereference, pointers - 1)}


def describe_members(value, type, pointers):
    fields = [field for field in type.fields() if hasattr(field, "bitpos")]
    member = lambda field: value.cast(field.type) if field.is_base_class else value[field]
    name = lambda field: "(base)" if field.is_base_class else field.name or "(anonymous)"
    return {"children": [[name(field), describe(lambda: member(field), pointers)] for field in fields]}


def describe_library_type(value, type, pointers):
    """By libstdc++'s own pretty-printers."""
    name = type.unqualified().name or ""
    if name.startswith("std::__cxx11::basic_string<") and name.endswith(">"):
        text = gdb.default_visualizer(value).to_string()
        return {"string": text.value().string(length=text.length)} if text.length < 1000 else {"string": None}
    if name.startswith("std::vector<") and name.endswith(">"):
        elements = zip(range(MOST_ELEMENTS), gdb.default_visualizer(value).children())
        return {"children": [[f"[{at}]", describe(lambda: each, pointers)] for at, (_, each) in elements]}
    if name.startswith(("std::unique_ptr<", "std::shared_ptr<")) and name.endswith(">"):
        return describe_value(next(iter(gdb.default_visualizer(value).children()))[1], pointers)
    return None


def is_ahead(symbol, frame):
    """Whether the frame has yet to reach the line that declares this local."""
    return symbol.addr_class == gdb.SYMBOL_LOC_COMPUTED and not symbol.is_argument and 0 < frame.find_sal().line < symbol.line


def variables_of(frame):
    """Outer blocks first, and without those that the compiler made up."""
    try:
        block = frame.block()
    except RuntimeError:
        return []
    blocks = []
    while block:
        blocks.insert(0, block)
        block = None if block.function else block.superblock
    found = {}
    for block in blocks:
        for symbol in block:
            is_value = symbol.is_variable or symbol.is_argument or symbol.addr_class in (gdb.SYMBOL_LOC_CONST, gdb.SYMBOL_LOC_CONST_BYTES)
            is_enumerator = symbol.addr_class == gdb.SYMBOL_LOC_CONST and symbol.type.code == gdb.TYPE_CODE_ENUM
            is_made_up = MADE_UP.match(symbol.name)
            if is_value and not is_enumerator and not is_made_up and symbol.addr_class != gdb.SYMBOL_LOC_UNRESOLVED:
                # gdb lists some locals of optimised code twice, once without a location.
                key = len(found) if symbol.is_argument else (symbol.name, symbol.line)
                if key not in found or symbol.addr_class != gdb.SYMBOL_LOC_OPTIMIZED_OUT:
                    value = describe(lambda: symbol.value(frame), MOST_POINTERS)
                    found[key] = [symbol.name, {**value, "isAhead": True} if is_ahead(symbol, frame) else value]
    return list(found.values())


def stack():
    """A list for each physical frame: its function first, then the calls inlined into it."""
    physical, inlined = [], []
    frame = gdb.newest_frame()
    while frame:
        if frame.type() != gdb.TAILCALL_FRAME:
            inlined.insert(0, {"function": frame.name(), "variables": variables_of(frame)})
            if frame.type() != gdb.INLINE_FRAME:
                physical.append({"address": str(frame.pc()), "frames": inlined})
                inlined = []
        frame = frame.older()
    return physical


gdb.execute("run")
count = 0
while gdb.selected_inferior().pid:
    gdb.execute(f"generate-core-file {count}.core")
    with open(f"{count}.json", "w") as file:
        json.dump(stack(), file)
    count += 1
    gdb.execute("continue")
