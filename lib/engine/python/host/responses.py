"""Turns what `process_request` returns into a response, by the rules that InfluxDB 3 takes from Flask."""

from __future__ import annotations

import json
import re
from collections.abc import Iterable
from typing import Any

from .channel import Message

HTML = "text/html"


def _content(body: Any) -> tuple[str, str] | None:
    if isinstance(body, (dict, list)):
        return json.dumps(body), "application/json"
    return (body, HTML) if isinstance(body, str) else None


def _response(status: Any, headers: Any, text: str, content_type: str) -> tuple[Message, bytes]:
    if not isinstance(status, int) or not 200 <= status <= 999:
        raise ValueError(f"process_request returned {status!r} as its status")
    named = {str(name).lower(): str(value) for name, value in dict(headers).items()}
    for name, value in named.items():
        if not re.fullmatch(r"[-!#$%&'*+.^_`|~0-9a-z]+", name) or re.search(r"[^\t -~\x80-\xff]", value):
            raise ValueError(f"process_request returned the header {name!r}, which HTTP cannot carry")
    return {"status": int(status), "headers": {"content-type": content_type, **named}}, text.encode()


def to_response(result: Any) -> tuple[Message, bytes]:
    if callable(is_flask := getattr(result, "__flask_response__", None)) and is_flask():
        return _response(result.status_code, result.headers, result.get_data(), HTML)
    if isinstance(result, tuple) and 1 <= len(result) <= 3:
        body, *rest = result
        status = rest.pop(0) if len(rest) == 2 or (rest and isinstance(rest[0], int)) else 200
        return _response(status, rest[0] if rest else {}, *(_content(body) or (str(body), "text/plain")))
    if content := _content(result):
        return _response(200, {}, *content)
    if isinstance(result, Iterable) and not isinstance(result, tuple):
        texts = (item.decode(errors="replace") if isinstance(item, bytes) else item for item in result)
        return _response(200, {}, "".join(text for text in texts if isinstance(text, str)), HTML)
    raise TypeError(
        f"process_request returned {type(result).__name__}; return a dict, a list, a str or a tuple"
    )
