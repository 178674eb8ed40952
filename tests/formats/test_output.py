import polars as pl
import pytest
from hypothesis import given
from hypothesis import strategies as st

from offer_engine.core.errors import InputError
from offer_engine.formats.output import escaped, unescaped
from offer_engine.formats.output_file import whole_file
from offer_engine.formats.readings_schema import RosterOptions
from offer_engine.formats.roster import read_roster
from tests.support.customers import assigned, offer, plan_of, read_rows, series
from tests.support.days import segment

IDS = ["=1+1", "'=1+1", "''=1+1", "'plain", "plain", "+44 20", "-1", "@cmd", "007", 'say "hi", then\nleave']


@given(st.lists(st.text("'=+-@\ta1", max_size=4)))
def test_escaping_starts_no_formula_and_loses_nothing(texts):
    safe = escaped(pl.Series(texts, dtype=pl.String))
    assert not any(text.startswith(tuple("=+-@\t")) for text in safe)
    assert unescaped(safe).to_list() == texts


def test_every_table_is_safe_in_a_spreadsheet_and_reads_back(tmp_path):
    done = assigned(
        tmp_path, plan_of(offer(None, 1, 5, segment="=x"), slots=2, segments=[segment("=x")]), IDS
    )
    assert read_roster(done.table, RosterOptions(), ["=x"]).ids.to_list() == sorted(IDS)
    settled = done.settle([row for kwh, name in enumerate(sorted(IDS)) for row in series(name, [kwh, 1])])
    assert [row["energy_kwh"] for row in settled.rows.values()] == [str(kwh + 1) for kwh in range(len(IDS))]
    for rows in (read_rows(done.table), settled.rows.values(), settled.lines):
        assert unescaped(pl.Series([row["customer_id"] for row in rows])).to_list() == sorted(IDS)
        assert not any(cell.startswith(tuple("=+-@")) for row in rows for cell in filter(None, row.values()))


def test_readings_may_spell_an_id_as_our_tables_do(tmp_path):
    done = assigned(tmp_path, plan_of(offer(None, 1, 5), slots=2), ["=a", "'b"])
    assert done.settle(series("'=a", [1, 1]) + series("'b", [1, 1])).result.totals.settled == 2


def test_only_a_regular_file_is_replaced(tmp_path):
    with pytest.raises(InputError, match="not a regular file"), whole_file(tmp_path):
        pass
