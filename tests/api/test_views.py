"""Every quantity of the catalogue is a method of a Python class."""

import ast

from exactq.api import views
from exactq.catalog.names import MODELS
from tests.api import write_views


def test_the_file_is_what_the_catalogue_gives():
    written = ast.parse(write_views.FILE.read_text("utf-8"))
    assert ast.dump(written) == ast.dump(ast.parse(write_views.source()))


def test_no_quantity_is_left_out():
    same_class = {"first_passage": "busy_period", "absorbing": "uniformized"}
    offered = {
        (view.group, name) for view in write_views.VIEWS for name in dir(getattr(views, view.name))
    }
    for quantity in (each for model in MODELS.values() for each in model.quantities):
        group, _, name = quantity.name.partition(".")
        assert quantity.standalone or (same_class.get(group, group), name) in offered
