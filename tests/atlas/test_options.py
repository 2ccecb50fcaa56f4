"""The keywords that functions share act as if each function had written them out."""

import inspect
import pydoc
import typing

import pytest

import autodiag

SHARING = {
    "lookup": ("closed_shell", False),
    "lookup_lines": ("tensors", None),
    "route": ("catalog", "catalog.db"),
    "figure": ("style", "goldstone"),
    "export": ("labels", True),
    "export_all": ("colour", True),
    "tikz_pictures": ("mirror", False),
    "booklet": ("letters", None),
}


@pytest.mark.parametrize(("name", "option"), SHARING.items())
def test_help_shows_each_keyword_with_its_type_and_default(name, option):
    function, (keyword, default) = getattr(autodiag, name), option
    parameters = inspect.signature(function).parameters
    assert parameters[keyword].default == default
    assert typing.get_type_hints(function).keys() == {*parameters, "return"}
    assert f"{keyword}: " in pydoc.render_doc(function) and "**" not in str(inspect.signature(function))


@pytest.mark.parametrize(("name", "keyword"), [*((name, "color") for name in SHARING), ("figure", "tensors")])
def test_a_keyword_that_a_function_lacks_is_a_type_error(name, keyword):
    with pytest.raises(TypeError, match=rf"{name}\(\) got an unexpected keyword argument '{keyword}'"):
        getattr(autodiag, name)("ring", **{keyword: None})
