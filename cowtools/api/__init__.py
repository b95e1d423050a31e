"""The public functions: plain polars frames in and out, checked by the commands' own reader.

Rows may come in any order, and come back by cow and time. Times are naive or in one zone, whose
clock sets days and hours. Missing is null. Notes go to the `cowtools` logger.
"""

from cowtools.api.alerts import morning_list as morning_list
from cowtools.api.behaviour import daily_movement as daily_movement
from cowtools.api.behaviour import daily_rhythm as daily_rhythm
from cowtools.api.behaviour import find_contacts as find_contacts
from cowtools.api.detectors import fourier_distances as fourier_distances
from cowtools.api.detectors import vote as vote
from cowtools.api.detectors import window_features as window_features
from cowtools.api.files import read as read
from cowtools.api.tracks import add_zones as add_zones
from cowtools.api.tracks import find_bouts as find_bouts
from cowtools.api.tracks import hourly_activity as hourly_activity
from cowtools.api.tracks import smooth as smooth
from cowtools.api.tracks import time_budget as time_budget
