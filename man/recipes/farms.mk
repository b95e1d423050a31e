# Many farms on one host, a core each. A farm is a folder for nightly.sh, with its ADDRESS in farm.conf.
#
#   0 5 * * *      make -f /srv/farms.mk -j 8
#   30 6-22 * * *  make -f /srv/farms.mk -j 8 NIGHTLY=--new
#
# GNU parallel does the same, and with --sshlogin over hosts that see the same folders:
#
#   JOBS=1 POLARS_MAX_THREADS=1 parallel -j 8 --joblog farms.log /srv/nightly.sh ::: /srv/farms/*
#
# Keep nightly.sh and daily.mk beside this file. One farm's failure stops no other.

FARMS ?= $(wildcard /srv/farms/*)
NIGHTLY ?=

RECIPES := $(dir $(abspath $(lastword $(MAKEFILE_LIST))))
MAKEFLAGS += --keep-going
export JOBS = 1
export POLARS_MAX_THREADS = 1

.PHONY: all $(FARMS)
all: $(FARMS)
	@test -n "$(FARMS)" || { echo "no farms; give FARMS='FOLDER ...'" >&2; exit 1; }

$(FARMS):
	@$(RECIPES)nightly.sh $(NIGHTLY) $@
