"""Users' text as an argument that is safe to paste into a shell."""

import os
import re

# PowerShell takes curly quotes for straight ones, and Windows may so convert a full-width one.
_ENDS_SINGLE_QUOTES = "['\u2018-\u201b]"
_ACTS_IN_DOUBLE_QUOTES = '["$`\u201c-\u201f\uff02]'
# cmd expands % within quotes. It acts on the others where PowerShell, having dropped the quotes,
# passes them to a batch file, such as a version manager's stand-in for ckp.
_ACTS_IN_CMD = "[%^&|<>]"


def quoted(text: str) -> str:
    """Return the text as one argument, of which no shell of this platform runs or expands a part.

    A character that cannot be quoted in all of them is written as in {U+0024}, for `unescaped`.
    """
    posix = os.name != "nt"
    if re.fullmatch(r"\w[\w=.-]*(,\w+)*" if posix else r"\w[\w=.-]*", text):
        return text
    # One != is safe. Only with a colon after it could cmd take it for the start of a variable.
    unsafe = "" if re.fullmatch(r"[^!]*!=[^!:]*", text) else "!|"
    unsafe += r"\{(?=U\+)|\\(?![\w .])"
    if posix and text.isprintable() and not re.search(f"{unsafe}|{_ENDS_SINGLE_QUOTES}", text):
        return f"'{text}'"
    unsafe += f"|{_ACTS_IN_DOUBLE_QUOTES}" + ("" if posix else f"|{_ACTS_IN_CMD}")
    text = re.sub(unsafe, lambda found: _escaped(found[0]), text)
    return '"' + "".join(each if each.isprintable() else _escaped(each) for each in text) + '"'


def unescaped(text: str) -> str:
    """Return a flag's value with each escape of `quoted` turned back into its character."""
    return re.sub(r"\{U\+((?:10|[0-9A-F])?[0-9A-F]{4})\}", lambda m: chr(int(m[1], 16)), text)


def _escaped(character: str) -> str:
    return f"{{U+{ord(character):04X}}}"
