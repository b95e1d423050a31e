#!/usr/bin/env bash
# The morning list from cron. Mails only when there is something to say, or when anything went wrong.
#
#   PATH=/usr/local/bin:/usr/bin:/bin
#   0 5 * * *  /srv/farm/nightly.sh /srv/farm herd@example.org
#
# Keep daily.mk beside this script. The farm's folder holds exports/ and barn.csv for daily.mk, or
# ready-made hours/*.csv, or days of intake in intake/*.csv, or both. Name the files by date.
set -euo pipefail
shopt -s nullglob

farm=${1:?usage: nightly.sh FOLDER ADDRESS}
address=${2:?usage: nightly.sh FOLDER ADDRESS}
max_age=${MAX_AGE:-12h}
mail=${MAIL_COMMAND:-mail}
read -ra options <<< "${ALERT:-}"
recipes=$(cd "$(dirname "$0")" && pwd)
log=$(mktemp)

# Any way out but the last line is a failure. It also goes to stderr, for cron's own mail.
finished=false
report_failure() {
  if ! $finished; then
    tail -n 20 "$log" >&2
    tail -n 20 "$log" | "$mail" -s "cowtools FAILED: no list for $farm today" "$address" || true
  fi
  rm -f "$log"
}
trap report_failure EXIT
trap 'exit 1' HUP INT TERM

run() {
  cd "$farm"
  exec 9> .lock
  flock --nonblock 9 || { echo "the run before this one is still going"; exit 1; }

  # Yesterday's list must not pass for today's.
  rm -f morning.txt morning.html
  if [ -d exports ]; then
    make --silent -f "$recipes/daily.mk" -j 2
  fi

  # The last 60 files of each kind are more than cow-alert looks back.
  local inputs=() files subject
  for kind in hours intake; do
    files=("$kind"/*.csv)
    inputs+=("${files[@]:$(( ${#files[@]} > 60 ? ${#files[@]} - 60 : 0 ))}")
  done
  [ ${#inputs[@]} -gt 0 ] || { echo "no hours/*.csv or intake/*.csv in $farm"; exit 1; }

  cow-alert --max-age "$max_age" --to text "${options[@]}" "${inputs[@]}" -o morning.txt
  if [ -s morning.txt ]; then
    subject=$(head -n 1 morning.txt)
    "$mail" -s "$subject" "$address" < morning.txt
  fi
  cow-plot report "${options[@]}" "${inputs[@]}" -o morning.html
}

(run) > "$log" 2>&1
finished=true
