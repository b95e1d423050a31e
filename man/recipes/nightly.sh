#!/usr/bin/env bash
# A farm's list from cron: all of it each morning, and with --new only what has not been sent yet.
#
#   PATH=/usr/local/bin:/usr/bin:/bin
#   0 5 * * *      /srv/farm/nightly.sh /srv/farm herd@example.org
#   30 6-22 * * *  /srv/farm/nightly.sh --new /srv/farm herd@example.org
#
# The farm's folder holds exports/, with any files that cow-read knows, and may hold events.csv,
# barn.csv, farm.conf, and ready-made hours/*.csv and intake/*.csv. Keep daily.mk beside this script.
# first-list.md has the settings.
#
# Every failure is checked by hand: in bash 3.2, set -e misses some and set -u invents others.
set -o pipefail
shopt -s nullglob
unset MAKEFLAGS MFLAGS

HISTORY_DAYS=120  # more than cow-alert looks back
DATE=',[0-9][0-9][0-9][0-9]-[0-9][0-9]-[0-9][0-9][^,]*'  # a row's date or time, after its cow

main() {
  run=morning finished='' partial='' told=/dev/null patterns=() pattern_options=() inputs=()
  if [ "$1" = --new ]; then run=hourly; shift; fi
  farm=$1 address=$2
  [ -n "$farm" ] || { echo "usage: nightly.sh [--new] FOLDER [ADDRESS]" >&2; exit 1; }
  recipes=$(cd "$(dirname "$0")" && pwd) && work=$(mktemp -d) || exit 1
  problems=$work/problems
  : > "$problems"
  trap finish EXIT
  trap 'fail "stopped by a signal"' HUP INT TERM

  { cd "$farm" && touch .problems .notes .lock .busy; } 2>> "$problems" || exit 1
  told=.problems
  read_settings
  [ -n "$address" ] || fail "give an address, or ADDRESS=... in farm.conf"
  take_turn
  # Yesterday's list must not pass for today's.
  [ $run = hourly ] || rm -f morning.txt morning.html
  read_exports
  follow_positions
  gather_inputs
  "${run}_list"
  finished=yes
}

# Any way out but the end of main is a failure. It also goes to stderr, for cron's own mail.
finish() {
  local status=0
  [ -z "$partial" ] || echo "$partial" >> "$problems"
  [ -n "$finished" ] && [ ! -s "$problems" ] || status=1
  if [ $status = 1 ] && is_news; then
    cat "$problems" >&2
    [ -n "$finished" ] || sed 's/^/  /' "$problems" | send "cowtools FAILED: no list for $farm today"
  fi
  cat "$problems" > "$told"
  rm -rf "$work"
  exit $status
}

fail() { echo "$1" >> "$problems"; exit 1; }

# A problem is told every morning, but not every hour.
is_news() { [ $run = morning ] || grep -qvxFf "$told" "$problems"; }

send() {
  if [ -n "$SENDMAIL" ]; then
    { printf 'To: %s\nSubject: %s\nContent-Type: text/plain; charset=utf-8\n\n' "$address" "$1"; cat; } |
      "$SENDMAIL" -t -i
  else
    "${MAIL_COMMAND:-mail}" -s "$1" "$address"
  fi
}

# farm.conf is read, never run. It overrides the environment.
read_settings() {
  local name value
  [ -f farm.conf ] || return 0
  while IFS='=' read -r name value || [ -n "$name" ]; do
    value=${value%$'\r'}
    case $value in \'*\' | \"*\") value=${value:1:${#value}-2} ;; esac
    case ${name%$'\r'} in
      '' | \#*) ;;
      ADDRESS) address=${address:-$value} ;;
      READ | SMOOTH | CUSUM | ALERT | MAX_AGE | ALWAYS) export "$name=$value" ;;
      'READ '*) patterns+=("${name#READ }") && pattern_options+=("$value") ;;
      *) echo "farm.conf: $name is no setting" >> "$problems" ;;
    esac
  done < farm.conf
}

# A morning run waits for an hourly one, and an hourly one gives way.
take_turn() {
  command -v flock > /dev/null || fail "flock is not installed; it comes with util-linux"
  exec 8> .busy 9> .lock
  if [ $run = morning ]; then
    { flock -n 9 && flock -w 1800 8; } || fail "the run before this one is still going"
  elif ! flock -n 8; then
    finished=yes told=/dev/null
    exit
  fi
}

# Reads each export that is new or has changed. No copy can keep a ctime, so the checksum is only
# needed when the times differ. The second stat is BSD's.
read_exports() {
  local times name options seen sum seen_sum
  [ -d exports ] || return 0
  mkdir -p tables/.read 2>> "$problems" || exit 1
  local format=(-c '%s-%.9Y-%.9Z %n')
  stat "${format[@]}" . > /dev/null 2>&1 || format=(-f '%z-%Fm-%Fc %N')
  find -L exports/ -mindepth 1 -maxdepth 1 -type f -exec stat -L "${format[@]}" {} + \
    2>> "$problems" | sort -k 2 > "$work/exports"

  while read -r times name <&3; do
    name=${name##*/}
    case $name in .* | '~'* | *'~' | *.part | *.partial | *.tmp | *.bak | *.log | *.md | README*) continue ;; esac
    options_for "$name"
    seen='' seen_sum=''
    [ ! -f "tables/.read/$name" ] || { read -r seen; read -r seen_sum; } < "tables/.read/$name"
    [ "$seen" != "$times:$options:" ] || continue
    sum="$(cksum 2> /dev/null < "exports/$name"):$options:"
    if [ "$sum" = "$seen_sum" ] || read_export "$name" "$options"; then
      printf '%s\n' "$times:$options:" "$sum" > "tables/.read/$name"
    fi
  done 3< "$work/exports"
}

options_for() {
  local at
  options=$READ
  for at in "${!patterns[@]}"; do
    # shellcheck disable=SC2254  # it is meant as a pattern
    case $1 in ${patterns[at]}) options="$READ ${pattern_options[at]}" ;; esac
  done
}

read_export() {
  local name=$1 options table=$work/table.csv
  read -ra options <<< "$2"
  if ! cow-read "${options[@]}" --to csv "exports/$name" -o "$table" 2> "$work/said"; then
    echo "exports/$name was not read. $(tail -n 1 "$work/said")" >> "$problems"
    return 1
  fi
  FILE=exports/$name awk 'sub(/^cow-read/, "") { print ENVIRON["FILE"] $0 }' "$work/said" >> .notes
  file_table "$name" "$table" 2>> "$problems"
}

# A table outlives its export. A new version replaces the one that began at the same time, so a
# report that is overwritten each day adds up to a history.
file_table() {
  local name=$1 table=$2 first last
  read -r first last <<< "$(awk -v date="$DATE" 'match($0, date) {
    time = substr($0, RSTART + 1, RLENGTH - 1)
    if (first == "" || time < first) first = time
    if (time > last) last = time
  } END { gsub(/:/, "", first); print first, substr(last, 1, 10) }' "$table")"
  case $(head -n 1 "$table") in
    cow,date,event,*) mkdir -p tables/events && mv "$table" "tables/events/$name.csv" ;;
    cow,time,x,y*) split_fixes "$name" "$table" "$(cksum <<< "$name@$first" | tr ' ' -)" ;;
    *) [ -z "$first" ] || {
      rm -f tables/????-??-??/"$name@$first.csv"
      mkdir -p "tables/$last" && mv "$table" "tables/$last/$name@$first.csv"
    } ;;
  esac
}

# daily.mk wants positions by the day, and redoes only the days whose files change.
split_fixes() {
  local name=$1 table=$2 mark=$3 part day target
  mkdir -p fixes "$work/days" || return 1
  awk -v date="$DATE" -v folder="$work/days/" 'NR == 1 { header = $0 } match($0, date) {
    day = folder substr($0, RSTART + 1, 10)
    if (day != open) { close(open); open = day; if (!begun[day]++) print header > day }
    print >> day
  }' "$table" || return 1
  for part in "$work"/days/*; do
    day=${part##*/}
    if [ "$name" = "$day.csv" ]; then target=fixes/$name; else target=fixes/$day@$mark.csv; fi
    cmp -s "$part" "$target" || { mv "$part" fixes/.part && mv fixes/.part "$target"; } || return 1
  done
  rm -rf "$work/days"
}

follow_positions() {
  local days=(fixes/*.csv)
  [ ${#days[@]} -gt 0 ] || return 0
  if ! make -s -k -j "${JOBS:-2}" -f "$recipes/daily.mk" EXPORTS= > positions.log 2>&1; then
    echo "Some positions were not turned into hours. positions.log ends:" >> "$problems"
    tail -n 8 positions.log | sort -u >> "$problems"
  fi
}

gather_inputs() {
  local folder book
  latest tables/????-??-??
  for folder in "${recent[@]}"; do inputs+=("$folder"/*.csv); done
  latest hours/*.csv && inputs+=("${recent[@]}")
  latest intake/*.csv && inputs+=("${recent[@]}")
  [ ${#inputs[@]} -gt 0 ] || fail "no data in exports/, hours/ or intake/ of $farm"
  read -ra alerting <<< "$ALERT"
  for book in events.cs[v] events.xls[x] tables/events/*.csv; do alerting+=(--events "$book"); done
  alerting+=(--keep-going)
}

latest() {
  [ $# -le $HISTORY_DAYS ] || shift $(($# - HISTORY_DAYS))
  recent=("$@")
}

# Writes the list as text. If an input was stale or unreadable, the list itself says so.
list() {
  cow-alert "${alerting[@]}" "$@" --to text "${inputs[@]}" -o "$work/list" 2> "$work/said" && return
  [ -f "$work/list" ] || fail "$(tail -n 20 "$work/said")"
  partial=$(tail -n 1 "$work/said")
}

morning_list() {
  alerting+=(--max-age "${MAX_AGE:-12h}")
  [ "$ALWAYS" = no ] || alerting+=(--always)
  list
  gather_notes > "$work/notes"
  report morning.html || echo "There is no morning.html. $(tail -n 1 "$work/said")" >> "$problems"
  compose "$problems" "$work/notes" > morning.txt || fail "cannot write morning.txt"
  if [ -s morning.txt ]; then
    send_with_pictures || send "$headline" < morning.txt || fail "the mail was not sent"
    rm -f .notes
  fi
  remember
}

# From cow-alert, but not what its list says too; and from cow-read, since the last morning's mail.
gather_notes() {
  grep -vxF -e "$partial" "$work/said" | sed -e '/: still learning/d' -e '/: not watched:/d' -e 's/^cow-alert: //'
  sed '/: left behind/d' .notes | sort -u | awk 'NR <= 20; END { if (NR > 20) print "and " NR - 20 " more" }'
}

hourly_list() {
  if [ -f sent.csv ]; then list --new-since sent.csv; else list; fi
  local news=/dev/null
  ! is_news || news=$problems
  compose "$news" /dev/null > "$work/mail" || fail "cannot write the mail"
  [ -s "$work/mail" ] || return 0
  send "$headline" < "$work/mail" || fail "the mail was not sent"
  remember
}

# The problems, the list and the notes, under a headline that is also the subject.
compose() {
  headline=$(head -n 1 "$work/list")
  if [ -s "$1" ]; then
    headline="Something went wrong${headline:+. $headline}"
    printf '%s\n\n' "$headline"
    sed 's/^/  /' "$1"
    tail -n +2 "$work/list"
  else
    cat "$work/list"
  fi
  if [ -s "$2" ] && [ -n "$headline" ]; then
    printf '\nNotes\n'
    sed 's/^/  /' "$2"
  fi
}

report() {
  cow-plot report "${alerting[@]}" --problems "$problems" --notes "$work/notes" "${inputs[@]}" \
    -o "$@" 2> "$work/said"
  [ -f "$1" ]
}

send_with_pictures() {
  [ -n "$SENDMAIL" ] && report "$work/mail.eml" --mail-to "$address" &&
    "$SENDMAIL" -t -i < "$work/mail.eml"
}

# What has been mailed, newest first, so that --new sends it once however late the exports come.
remember() {
  cow-alert "${alerting[@]}" --to csv "${inputs[@]}" -o "$work/sent" 2> "$work/said"
  [ -f "$work/sent" ] || fail "$(tail -n 1 "$work/said")"
  if [ -f sent.csv ] && [ "$(head -n 1 sent.csv)" = "$(head -n 1 "$work/sent")" ]; then
    sed -n '2,5000p' sent.csv >> "$work/sent"
  fi
  { mv "$work/sent" .sent.part && mv .sent.part sent.csv; } || fail "cannot write sent.csv"
}

main "$@"
