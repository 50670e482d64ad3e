"""XML, read as a stream so that errors have lines and entities are never expanded."""

from abc import ABC, abstractmethod
from xml.parsers import expat

from ryu_vne.formats.text import limits
from ryu_vne.formats.text.messages import placed
from ryu_vne.model import InputError, InputTooLarge


class XmlReader(ABC):
    """Hands each element to `start` and `end`. Names come in lower case, and tags without their prefix."""

    def read(self, text: str, most_values: int) -> None:
        limits.require_at_most(text.count("<") + text.count("="), most_values, "tags and attributes")
        body = text.lstrip()
        self._lines_skipped = text.count("\n", 0, len(text) - len(body))
        self._depth = 0
        self._text: list[str] = []
        # The text is decoded already, so the declared encoding no longer applies.
        self._parser = parser = expat.ParserCreate("utf-8")
        parser.buffer_text = True
        parser.StartElementHandler = self._start
        parser.EndElementHandler = self._end
        parser.CharacterDataHandler = self._text.append
        parser.StartDoctypeDeclHandler = self._doctype
        try:
            parser.Parse(body.encode(errors="replace"), True)
        except expat.ExpatError as error:
            raise InputError(f"line {self.line()}: not valid XML: {expat.ErrorString(error.code)}") from None
        except InputError as error:
            raise placed(error, f"line {self.line()}") from None

    def line(self) -> int:
        return self._parser.CurrentLineNumber + self._lines_skipped

    @abstractmethod
    def start(self, tag: str, attributes: dict[str, str]) -> None: ...

    @abstractmethod
    def end(self, tag: str, text: str) -> None: ...

    def _doctype(self, name: str, system_id: str | None, public_id: str | None, has_internal_subset: int) -> None:
        if has_internal_subset:
            raise InputError("the DOCTYPE declares entities or defaults, which are never expanded; remove it")

    def _start(self, name: str, attributes: dict[str, str]) -> None:
        self._depth += 1
        if self._depth > limits.NESTING:
            raise InputTooLarge(limits.TOO_DEEP)
        self._text.clear()
        self.start(_tag(name), {key.lower(): value for key, value in attributes.items()})

    def _end(self, name: str) -> None:
        self._depth -= 1
        text = "".join(self._text).strip()
        self._text.clear()
        self.end(_tag(name), text)


def _tag(name: str) -> str:
    return name.rpartition(":")[2].lower()
