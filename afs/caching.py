"""Results kept on the immutable object they derive from, so that they are freed with it."""

from collections.abc import Callable
from functools import wraps
from typing import Any, TypeVar, cast

Function = TypeVar("Function", bound=Callable[..., Any])


def kept_on_first_argument(function: Function) -> Function:
    """Cache a pure function of an immutable object and hashable positional arguments."""

    @wraps(function)
    def cached(owner: Any, *arguments: Any) -> Any:
        kept = vars(owner).setdefault("_kept", {})
        key = (function, arguments)
        if key not in kept:
            kept.setdefault(key, function(owner, *arguments))
        return kept[key]

    return cast(Function, cached)
