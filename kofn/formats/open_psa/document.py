"""The XML of a model, as elements that know their lines. Entities are refused."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import NoReturn
from urllib.parse import unquote
from xml.parsers import expat

from kofn.core.faults import Fault, InvalidProblem, show
from kofn.formats.files import File

MOST_BYTES = 16 << 20
MOST_ELEMENTS = 500_000
MOST_NESTING = 100
MOST_FILES = 500

_ROOTS = ("opsa-mef", "open-psa")
_INCLUDE = "http://www.w3.org/2001/XInclude include"
_ROOT_TAG = re.compile(rb"<(?:\w+:)?(?:opsa-mef|open-psa)\b")
_ENTITY = re.compile(rb"&(?!(?:amp|lt|gt|quot|apos);)[A-Za-z_][\w.-]*;")
_WHOLE_MODEL = re.compile(r"xpointer\(/(?:opsa-mef|open-psa|\*)(?:/\*)?\)")


@dataclass(slots=True, eq=False)
class Element:
    tag: str
    attributes: dict[str, str]
    file: str
    line: int
    children: list["Element"] = field(default_factory=list)
    text: str = ""

    @property
    def place(self) -> str:
        return f"{self.file}, line {self.line}"

    @property
    def content(self) -> list["Element"]:
        """Its children, without the remarks on it."""
        return [child for child in self.children if child.tag not in ("label", "attributes")]

    @property
    def label(self) -> str:
        texts = (child.text for child in self.children if child.tag == "label")
        return " ".join(next(texts, "").split())

    def attribute(self, name: str) -> str:
        if not (value := self.attributes.get(name, "").strip()):
            self.refuse(f"<{self.tag}> has no {name}; give it one")
        return value

    def fault(self, detail: str) -> Fault:
        return Fault((self.file, self.line), f"{self.place}: {detail}")

    def refuse(self, detail: str) -> NoReturn:
        raise InvalidProblem([self.fault(detail)])


def is_open_psa(file: File) -> bool:
    """Other XML counts too, so that it is told what it lacks, unless it is a spreadsheet."""
    content = file.content[:100_000].replace(b"\0", b"").lstrip(b"\xef\xbb\xbf\xfe\xff \t\r\n")
    if content.startswith(b"<") and _ROOT_TAG.search(content):
        return True
    return file.name.lower().endswith(".xml") and b"office:spreadsheet" not in content


class Document:
    """Several files as one model. Only a file that has a `path` may include others."""

    def __init__(self, files: Sequence[File]) -> None:
        self._read: dict[Path, tuple[list[Element], int]] = {}
        self._bytes = self._elements = 0
        self.elements = [element for file in files for element in self._elements_of(file, 0)]

    def _elements_of(self, file: File, depth: int) -> list[Element]:
        """Return the same elements each time that a file is used, and none if it uses itself."""
        if file.path is None:
            return list(self._top_elements(file, depth))
        if (path := file.path.resolve()) in self._read:
            self._elements += self._read[path][1]
        else:
            self._read[path], before = ([], 0), self._elements
            elements = list(self._top_elements(file, depth))
            self._read[path] = elements, self._elements - before
        return self._read[path][0]

    def _top_elements(self, file: File, depth: int) -> Iterator[Element]:
        root = self._parsed(file)
        if root.tag not in _ROOTS and not depth:
            root.refuse(f"the root is <{root.tag[:60]}>, but an Open-PSA model's is <opsa-mef>")
        holder = root if root.tag in _ROOTS else Element("", {}, file.name, 1, [root])
        pending = [holder]
        while pending:
            parent = pending.pop()
            pending += parent.children
            if any(child.tag == "xi:include" for child in parent.children):
                parent.children = [
                    element
                    for child in parent.children
                    for element in (
                        self._included(child, file, depth) if child.tag == "xi:include" else [child]
                    )
                ]
        yield from holder.content

    def _included(self, include: Element, within: File, depth: int) -> list[Element]:
        href = include.attribute("href")
        if within.path is None:
            include.refuse(
                f"it includes {show(href)}, but only files on your own machine can include others; "
                "remove the line, and give that file beside this one"
            )
        if "://" in href or href.startswith(("//", "\\\\")):
            include.refuse(f"it includes {show(href)}, but only local files are read; save a copy")
        pointer = include.attributes.get("xpointer")
        if include.attributes.get("parse", "xml") != "xml" or not (
            pointer is None or _WHOLE_MODEL.fullmatch(pointer)
        ):
            include.refuse(
                'only a whole file can be included; use xpointer="xpointer(/opsa-mef/*)"'
            )
        if len(self._read) > MOST_FILES or depth > 20:
            include.refuse(f"over {MOST_FILES} files are included, or 20 deep; join some")
        try:
            # An href is a URI, so %20 is a space, unless a file has just that name.
            path = within.path.parent / href
            path = (path if path.exists() else within.path.parent / unquote(href)).resolve()
            is_usable = path.is_file() and path.stat().st_size <= MOST_BYTES
            content = b"" if path in self._read else path.read_bytes() if is_usable else None
        except (OSError, ValueError, RuntimeError) as error:
            include.refuse(f"it includes {show(href)}, which cannot be read ({error})")
        if content is None:
            include.refuse(
                f"it includes {show(href)}, which is no file of up to 16 MB; check the path"
            )
        elements = self._elements_of(File(path.name, content, path), depth + 1)
        if self._elements > MOST_ELEMENTS:
            include.refuse(f"the model has over {MOST_ELEMENTS:,} elements; split it")
        return elements

    def _parsed(self, file: File) -> Element:
        parser = _Parser(file, MOST_ELEMENTS - self._elements)
        self._bytes += len(file.content)
        if self._bytes > MOST_BYTES:
            parser.refuse(f"the model is over {MOST_BYTES >> 20} MB; split it")
        root = parser.root()
        self._elements += parser.count
        return root


class _Parser:
    def __init__(self, file: File, most_elements: int) -> None:
        self._file, self._most_elements, self.count = file, most_elements, 0
        self._open = [Element("", {}, file.name, 1)]
        self._expat = parser = expat.ParserCreate(namespace_separator=" ")
        parser.buffer_text = True
        parser.StartElementHandler, parser.EndElementHandler = self._start, self._end
        parser.CharacterDataHandler, parser.StartDoctypeDeclHandler = self._text, self._doctype
        parser.EntityDeclHandler = parser.SkippedEntityHandler = self._entity

    def root(self) -> Element:
        try:
            self._expat.Parse(self._file.content, True)
        except expat.ExpatError as error:
            inside = f", inside <{self._open[-1].tag[:60]}>" if self._open[1:] else ""
            reason = expat.ErrorString(error.code)
            self.refuse(f"the XML is broken at column {error.offset + 1}{inside}: {reason}")
        except InvalidProblem:
            raise
        except (LookupError, ValueError):
            self.refuse("its encoding cannot be read; save the file as UTF-8")
        return self._open[0].children[0]

    def refuse(self, detail: str) -> NoReturn:
        Element("", {}, self._file.name, self._expat.CurrentLineNumber).refuse(detail)

    def _start(self, name: str, attributes: dict[str, str]) -> None:
        self.count += 1
        if self.count > self._most_elements:
            self.refuse(f"the model has over {MOST_ELEMENTS:,} elements; split it")
        if len(self._open) > MOST_NESTING:
            self.refuse(f"elements are nested over {MOST_NESTING} deep; give some gates names")
        tag = "xi:include" if name == _INCLUDE else name.rpartition(" ")[2]
        element = Element(tag, attributes, self._file.name, self._expat.CurrentLineNumber)
        self._open[-1].children.append(element)
        self._open.append(element)

    def _end(self, _: str) -> None:
        self._open.pop()

    def _text(self, text: str) -> None:
        element = self._open[-1]
        if element.tag == "label":
            element.text = (element.text + text)[:1000]
        elif text := text.strip():
            self.refuse(f"the text {show(text)} means nothing in <{element.tag[:60]}>; remove it")

    def _doctype(self, _: str, system_id: str | None, *__: object) -> None:
        # Beside an external DTD, an unknown entity in an attribute would vanish in silence.
        if system_id and (entity := _ENTITY.search(self._file.content.replace(b"\0", b""))):
            self._entity(entity[0].decode().strip("&;"))

    def _entity(self, name: str, *_: object) -> None:
        self.refuse(f"the entity {show(name)} is not read, for safety; write its text in its place")
