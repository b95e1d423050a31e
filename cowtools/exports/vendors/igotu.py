"""i-gotU GPS collars: a file an animal, with a date beside a time."""

from cowtools.exports.vendors import Layout, mentions
from cowtools.exports.vendors.generic import DEGREES

LAYOUTS = (Layout("igotu", "degrees", (DEGREES,), mentions("latitude", "ehpe"), one_animal=True),)
