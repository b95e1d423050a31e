"""Cells of NDJSON that pass through a command: a binary column holds each one's JSON as typed."""

import polars as pl


def to_verbatim(text: pl.Series) -> pl.Series:
    """Text as JSON strings."""
    wrapped = text.to_frame("v").to_struct().struct.json_encode()
    tokens = wrapped.str.strip_prefix('{"v":').str.strip_suffix("}")
    return tokens.replace("null", None).cast(pl.Binary).alias(text.name)


def from_verbatim(tokens: pl.Series) -> pl.Series:
    """JSON values as text: a string loses its quotes, and the rest stay as typed."""
    token = pl.col("v").cast(pl.String)
    strings = pl.when(token.str.starts_with('"')).then(token).str.json_decode(pl.String)
    return tokens.to_frame("v").select(strings.fill_null(token).alias(tokens.name)).to_series()


def as_text(frame: pl.DataFrame) -> pl.DataFrame:
    return frame.with_columns(from_verbatim(cells) for cells in frame if cells.dtype == pl.Binary)
