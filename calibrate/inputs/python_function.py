"""A Python function among the settings of a study that a script has built."""

import inspect
import uuid
from collections.abc import Callable
from typing import Any

_START = "<Python function "


class PythonFunction(str):
    """As a string it describes the function. Reports and run folders keep that, and no code.

    `token` tells it from another of the same name. `on_call` is told of each call.
    """

    function: Callable[..., Any]
    parameters: list[inspect.Parameter]
    token: str
    on_call: Callable[[], None] | None = None

    def __new__(cls, function: Callable[..., Any]) -> "PythonFunction":
        try:
            parameters = list(inspect.signature(function).parameters.values())
        except ValueError:  # a built-in one may not say what it takes
            parameters = []
        name = getattr(function, "__name__", type(function).__name__).strip("<>")
        names = ", ".join("**" * (each.kind is each.VAR_KEYWORD) + each.name for each in parameters)
        described = super().__new__(cls, f"{_START}{name}({names})>")
        described.function, described.parameters = function, parameters
        described.token = uuid.uuid4().hex
        return described

    def __getnewargs__(self) -> tuple[Any]:
        return (self.function,)

    def __deepcopy__(self, memo: object) -> "PythonFunction":
        return self  # a model may hold what cannot be copied, such as an open solver

    @staticmethod
    def describes(text: str) -> bool:
        return text.startswith(_START)
