# Turns each day's export of positions into hours and a time budget. Only new days are processed.
#
#   make -f daily.mk -C /srv/farm -j 2
#
# It expects barn.csv and exports/YYYY-MM-DD.csv, each holding the calendar day that it is named for.
# Write an export under another name and then rename it, so that a half-copied file is never read.
#
# A bout may cross midnight. So each day is run together with the days on either side, and then trimmed
# to its own rows. A new export therefore also redoes the day before it.

BARN ?= barn.csv
READ ?=
SMOOTH ?= --align centre
CUSUM ?=

SHELL := bash
.SHELLFLAGS := -euo pipefail -c
.DELETE_ON_ERROR:

DAYS := $(sort $(patsubst exports/%.csv,%,$(wildcard exports/????-??-??.csv)))
FIXES := $(DAYS:%=fixes/%.csv)
ZONED := $(DAYS:%=zoned/%.csv)
HOURS := $(DAYS:%=hours/%.csv)
BUDGETS := $(DAYS:%=budgets/%.csv)

.PHONY: all
all: $(HOURS) $(BUDGETS)
	@test -n "$(DAYS)" || { echo "no exports/YYYY-MM-DD.csv in $(CURDIR)" >&2; exit 1; }

fixes zoned hours budgets:
	mkdir -p $@

# -o replaces its file only with a whole result, so a kill leaves no half target.
$(FIXES): fixes/%.csv: exports/%.csv | fixes
	cow-read $(READ) $< -o $@

# Pairs such as 2025-05-01+2025-05-02, each of which makes two days depend on each other's fixes.
PAIRS := $(filter-out +% %+,$(join $(addsuffix +,$(DAYS)),$(wordlist 2,99999,$(DAYS))))
neighbours = $(eval zoned/$(word 1,$1).csv zoned/$(word 2,$1).csv: $(1:%=fixes/%.csv))
$(foreach pair,$(PAIRS),$(call neighbours,$(subst +, ,$(pair))))

# A step that is killed upstream looks like a short table to the next. So a pipeline's result takes
# the target's name only after every step has succeeded.
$(ZONED): zoned/%.csv: fixes/%.csv $(BARN) | zoned
	cow-smooth $(SMOOTH) $(filter fixes/%,$^) | cow-cusum $(CUSUM) | cow-zones --barn $(BARN) > $@.part
	mv $@.part $@

TRIM = awk -v day=,$* 'NR == 1 || index($$0, day)' > $@.part && mv $@.part $@

$(HOURS): hours/%.csv: zoned/%.csv | hours
	cow-activity $< | $(TRIM)

$(BUDGETS): budgets/%.csv: zoned/%.csv | budgets
	cow-stats budget $< | $(TRIM)
