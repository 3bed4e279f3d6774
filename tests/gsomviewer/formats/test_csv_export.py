from gsomviewer.formats.csv_export import write_csv


def test_formulas_stay_text_and_negative_numbers_stay_numbers(tmp_path):
    write_csv(tmp_path / "t.csv", ["road", "x"], [["=1+1", -0.5], ['a,"b"', 3]])
    assert (tmp_path / "t.csv").read_bytes() == b'road,x\r\n\'=1+1,-0.5\r\n"a,""b""",3\r\n'


def test_other_scripts_get_the_mark_that_excel_needs(tmp_path):
    write_csv(tmp_path / "t.csv", ["road"], [["环岛"]])
    assert (tmp_path / "t.csv").read_bytes() == "road\r\n环岛\r\n".encode("utf-8-sig")
    assert len(list(tmp_path.iterdir())) == 1
