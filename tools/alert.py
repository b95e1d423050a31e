"""List the cows to look at this morning.

Compares each cow with her own last ten days, after taking away what the whole herd did. Prints the
flagged rows of each input's latest complete day, and what is already clear from today's hours,
worst first. It uses only the past and keeps no state, so give it the last five weeks or more each
time.

  restless   a possible heat: over 12 h, alley time up and rest down
             (or activity up)
  off-feed   eating time or intake down, on one day or two
  silent     over 12 h without data or with a stuck tag, or a day
             without intake
  herd       the median cow changed, or a quarter of the cows (and at
             least five) would be listed

A cow is judged once she has 4 days of data; until then it says that it is still learning. After
--gone-after days without a row she is taken to have left. A group of under three has no herd to be
compared with. Hours that were not seen count as usual ones, so a part day is flagged only for what
has already happened. Daily intake carries no sign of being a part day: if the last day is under
75% of the usual, the day before is listed too.

Method:
  A score is a z-score. Its spread is her own over 21 days, pooled with the herd's as if that were
  14 more, and widened on a day when the herd is scattered. Eating is on a log scale. The threshold
  is what the herd's scores passed --budget times in 100 over the last four weeks, but from 0.8 to
  1.4 times the value that typical herds need: an outbreak comes on top of the budget. A drop of
  under 10%, or under 1.5 h of alley time gained plus rest lost, is never flagged. Silence is a
  fact, not a chance: its score is a quarter of its hours, and no budget applies.

  When a herd row stands for many cows, those among them who are not twice as far off as their
  median keep their scores but lose their flags. The guide on accuracy has the measured results.

Input:
  Hours (cow, time, and any of rest, alley, eat, activity), days (cow, date, and intake in kg or
  seconds of eating), or files of both. An input without rows is an error. With --max-age, times
  without an offset are read in --tz, or else on the server's clock.

Output:
  cow (empty on a herd row), date, kind, score (higher is worse), flag and reason. --to text writes
  a mail, with its subject as the first line, and nothing if there is nothing to say.

Memory:
  The whole input: about 400 bytes for each cow and hour of its span.

Examples:
  cow-alert hours.csv intake.csv
  cow-alert --to text --budget 1 hours.csv
  cow-alert --all hours.csv | cow-label --events events.csv | cow-stats score --by kind
"""

from typing import Annotated, Literal

from cowtools.errors import require
from cowtools.shell.alerting import Alerting, finish, read_and_review
from cowtools.shell.app import App, refuse_beside
from cowtools.shell.options import In, OutputFile, option
from cowtools.shell.pipe import Output


def main(
    source: In,
    settings: Alerting,
    everything: Annotated[bool, option("Every cow, day and kind with a score.", "--all")] = False,
    to: Annotated[
        Literal["text", "csv", "ndjson", "arrow", "parquet", "table", "xlsx"] | None,
        option("The output's format. [a table on a terminal, else the input's]"),
    ] = None,
    output: OutputFile = None,
) -> None:
    from cowtools.alerts import message

    if everything:
        refuse_beside("beside --all", "date", "new_since", "always")
        require(to != "text", "--to text is for one morning; leave out --all")
    sink = Output(None if to == "text" else to, output)
    review = read_and_review(source, settings)
    if to == "text":
        sink.write_bytes(message.text(review).encode())
    else:
        rows = review.everything() if everything else message.table(review)
        sink.write(rows, source, for_people=True)
    finish(review)


app = App("cow-alert", __doc__, main)
