"""A farm's folder for nightly.sh, with a mail program that only writes to files."""

import datetime as dt
import os

from tests.support import ROOT, run

RECIPES = ROOT / "man" / "recipes"
YESTERDAY = dt.date.today() - dt.timedelta(1)
# It stands in for both `mail -s SUBJECT ADDRESS` and `sendmail -t -i`.
MAIL = """#!/bin/sh
{ [ "$1" = -t ] || printf 'To: %s\\nSubject: %s\\n\\n' "$3" "$2"; cat; } > "$(mktemp "$0.XXXXXX")"
"""
NO_PAGE = "cow-plot() { : > morning.html; }; export -f cow-plot;"


def rewrite_in_place(path, old, new):
    """Change a file, but neither its size nor its mtime."""
    before = path.stat()
    path.write_text(path.read_text().replace(old, new))
    os.utime(path, ns=(before.st_atime_ns, before.st_mtime_ns))
    assert path.stat().st_size == before.st_size


def intake(back, low=()):
    """The lines of eight cows so many days before yesterday. Those in `low` eat 25 kg less."""
    eaten = {cow: 50 + cow + (cow * back) % 3 / 2 - 25 * (cow in low) for cow in range(8)}
    return "".join(f"{cow},{YESTERDAY - dt.timedelta(back)},{kg}\n" for cow, kg in eaten.items())


class Farm:
    def __init__(self, folder):
        self.folder = folder
        self.put("mail", MAIL).chmod(0o755)
        self.settings = {"MAIL_COMMAND": str(folder / "mail"), "MAX_AGE": "26h"}

    def put(self, name, text):
        (self.folder / name).parent.mkdir(parents=True, exist_ok=True)
        (self.folder / name).write_text(text)
        return self.folder / name

    def put_intake(self, name, days=range(12), low=()):
        lines = (intake(back, () if back else low) for back in days)
        return self.put(name, "cow,date,intake\n" + "".join(lines))

    def run(self, options="", before=NO_PAGE, **settings):
        """The one mail that a run sends, or None. With `before=""` it also draws the page."""
        command = f"{before} {RECIPES}/nightly.sh {options} '{self.folder}' herd@example.org"
        self.done = run(command, **self.settings | settings)
        mails = self.collect()
        assert len(mails) <= 1, mails
        return mails[0] if mails else None

    def collect(self):
        files = list(self.folder.glob("mail.??????"))
        mails = [file.read_text() for file in files]
        for file in files:
            file.unlink()
        return mails
