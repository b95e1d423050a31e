"""Heavy dependencies, which the core install leaves out."""

from importlib.util import find_spec

from cowtools.errors import UsageError

EXTRAS = {"aeon": "study", "shap": "study", "torch": "deep"}


def need(package: str) -> None:
    if find_spec(package) is None:
        raise UsageError(f"this needs {package}; {advice(EXTRAS[package])}")


def advice(extra: str) -> str:
    return f'in a clone of cowtools, run pip install ".[{extra}]"'
