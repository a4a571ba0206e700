"""NDN packets for the tests, written from the specification and sharing nothing with Larder."""
import hashlib
import random
from dataclasses import dataclass
from enum import IntEnum
from urllib.parse import unquote_to_bytes


class T(IntEnum):
    IMPLICIT_DIGEST = 1
    PARAMETERS_DIGEST = 2
    INTEREST = 5
    DATA = 6
    NAME = 7
    GENERIC = 8
    NONCE = 10
    LIFETIME = 12
    MUST_BE_FRESH = 18
    META_INFO = 20
    CONTENT = 21
    SIGNATURE_INFO = 22
    SIGNATURE_VALUE = 23
    FRESHNESS = 25
    FINAL_BLOCK = 26
    SIGNATURE_TYPE = 27
    HINT = 30
    CAN_BE_PREFIX = 33
    HOP_LIMIT = 34
    SEGMENT = 50
    VERSION = 54
    FRAGMENT = 80
    SEQUENCE = 81
    FRAG_INDEX = 82
    FRAG_COUNT = 83
    PIT_TOKEN = 98
    LP_PACKET = 100
    NACK = 800
    NACK_REASON = 801
    INCOMING_FACE = 812
    NEXT_HOP_FACE = 816
    CACHE_POLICY = 820
    CACHE_POLICY_TYPE = 821
    CONGESTION_MARK = 832


class Reason(IntEnum):
    CONGESTION = 50
    DUPLICATE = 100
    NO_ROUTE = 150


class Incomplete(Exception):
    """The bytes end inside an element."""


def _number(value):
    for marker, width in ((253, 2), (254, 4)):
        if 253 <= value < 1 << 8 * width:
            return bytes([marker]) + value.to_bytes(width, "big")
    return bytes([value])


def element(kind, *parts):
    """An element whose value is the parts: bytes as they are, text in UTF-8, or one integer."""
    value = b""
    for part in parts:
        if isinstance(part, int):
            part = part.to_bytes(min(w for w in (1, 2, 4, 8) if part >> 8 * w == 0), "big")
        value += part.encode() if isinstance(part, str) else part
    return _number(kind) + _number(len(value)) + value


def integer(value):
    return int.from_bytes(value, "big")


def split_first(buffer):
    """The first element's type and value, and the size of the whole element."""
    at, numbers = 0, []
    for _ in ("type", "length"):
        width = 0 if at >= len(buffer) or buffer[at] < 253 else 1 << buffer[at] - 252
        if at + width >= len(buffer):
            raise Incomplete
        numbers.append(integer(buffer[at + 1:at + 1 + width]) if width else buffer[at])
        at += 1 + width
    kind, length = numbers
    if at + length > len(buffer):
        raise Incomplete
    return kind, bytes(buffer[at:at + length]), at + length


def children(value):
    """Every (type, value) in a sequence of elements."""
    found, rest = [], memoryview(value)
    while rest:
        kind, inner, size = split_first(rest)
        found.append((kind, inner))
        rest = rest[size:]
    return found


def fields(value):
    return dict(children(value))


def name(uri):
    """A name's components. It knows seg= and v=; bytes are taken to be components already."""
    if isinstance(uri, bytes):
        return uri
    components = b""
    for text in filter(None, uri.split("/")):
        word, _, number = text.partition("=")
        kind = {"seg": T.SEGMENT, "v": T.VERSION}.get(word) if number else None
        components += (element(kind, int(number)) if kind
                       else element(T.GENERIC, unquote_to_bytes(text)))
    return components


def interest(uri, *, prefix=False, fresh=False, hint=None, nonce=None, lifetime=20_000, hops=None):
    parts = [element(T.NAME, name(uri))]
    if prefix:
        parts.append(element(T.CAN_BE_PREFIX))
    if fresh:
        parts.append(element(T.MUST_BE_FRESH))
    if hint:
        parts.append(element(T.HINT, element(T.NAME, name(hint))))
    parts += [element(T.NONCE, nonce or random.randbytes(4)), element(T.LIFETIME, lifetime)]
    if hops is not None:
        parts.append(element(T.HOP_LIMIT, hops))
    return element(T.INTEREST, *parts)


def data(uri, content=b"content", *, freshness=60_000, final=None):
    meta = element(T.FRESHNESS, freshness) if freshness else b""
    if final is not None:
        meta += element(T.FINAL_BLOCK, element(T.SEGMENT, final))
    covered = (element(T.NAME, name(uri)) + element(T.META_INFO, meta) + element(T.CONTENT, content)
               + element(T.SIGNATURE_INFO, element(T.SIGNATURE_TYPE, 0)))
    return element(T.DATA, covered, element(T.SIGNATURE_VALUE, hashlib.sha256(covered).digest()))


def framed(packet, *header):
    return element(T.LP_PACKET, *header, element(T.FRAGMENT, packet))


def nack(packet, reason):
    return framed(packet, element(T.NACK, element(T.NACK_REASON, reason)))


@dataclass
class Packet:
    """A received Interest, Data or Nack. `header` has its NDNLPv2 fields."""
    kind: int
    wire: bytes
    fields: dict
    header: dict

    @classmethod
    def parse(cls, frame):
        kind, value, _ = split_first(frame)
        header = fields(value) if kind == T.LP_PACKET else {T.FRAGMENT: frame}
        wire = header.pop(T.FRAGMENT)
        kind, value, _ = split_first(wire)
        return cls(T.NACK if T.NACK in header else kind, wire, fields(value), header)

    @property
    def name(self):
        return self.fields[T.NAME]

    @property
    def content(self):
        return self.fields.get(T.CONTENT, b"")

    @property
    def reason(self):
        return integer(fields(self.header[T.NACK]).get(T.NACK_REASON, b""))
