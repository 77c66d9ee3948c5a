"""A header with one word too many must not shift the names onto other columns."""


def test_minutes_are_not_taken_for_the_unit_of_the_hours(fpx):
    rows = "".join(f"2020 06 08 0{hour} 40 5.0 6.0 1.1 8.0 200\n" for hour in range(3))
    spec = {"climate": {"series": "b.txt", "spectrum": {"type": "pierson-moskowitz"}}}
    fpx.write("b.txt", "#YY MM DD hh mm WSPD GST WVHT DPD MWD\n" + rows)
    assert fpx.ask("describe m.yaml", spec)["hs_max"] == [1.1]
    fpx.write("b.txt", "#YY MM DD hh mm WSPD GST WVHT DPD MWD note\n" + rows)
    assert "hs_column" in fpx.refuses("describe m.yaml")
