"""Names survive the encoding of their file, and a guess at it is announced."""

import unicodedata
import warnings
from pathlib import Path

import pytest

from tests.shops import one_press
from twin.basics.errors import InputError, InputWarning
from twin.files.documents import read_document
from twin.files.encodings import decoded
from twin.files.tables.habits import Habits

PATH = Path("orders.csv")


def table(names):
    return "name,product,quantity,due\r\n" + "".join(f"{name},Cap,2000,2027-03-04\r\n" for name in names.split(","))


@pytest.mark.parametrize(
    ("encoding", "names"),
    [
        ("cp1250", "Víčko,Łódź"),
        ("cp1250", "Nakrętka,Zaślepka,Złącze"),
        ("cp1250", "Uzávěr,Kryt přední,Těsnění"),
        ("cp1251", "Крышка,Колпачок"),
        ("cp1254", "Şişe kapağ\u0131,Bağlant\u0131"),
        ("cp1258", "Nă\u0301p,Đơn ha\u0300ng"),
        ("cp932", "キャップ,金型"),
        ("cp949", "뚜껑,사출기"),
        ("cp950", "訂單,射出機"),
        *(("gb18030", name) for name in ("模具", "A线", "瓶盖,外壳")),
        *(("cp1252", name) for name in ("Größe", "PRODUÇÃO", "Kappe Ø20", "10µm", "Nº 5", "Låg,Pièce,Tapón")),
    ],
)
def test_a_code_page_is_told_and_announced(encoding, names):
    with pytest.warns(InputWarning, match=f"orders.csv.*Read as {encoding}.*setting encoding"):
        assert decoded({PATH: table(names).encode(encoding)}) == [table(names)]


def test_the_setting_settles_it_and_leaves_unicode_alone():
    text = table("Nakrętka")
    with warnings.catch_warnings(action="error"):
        assert decoded({PATH: text.encode("cp1250"), Path("ours.csv"): text.encode()}, "cp1250") == [text, text]


def test_a_setting_that_cannot_be_right_is_refused():
    with pytest.raises(InputError, match="line 2: this is not utf-8"):
        decoded({PATH: table("Düse").encode("cp1252")}, "utf-8")


def test_the_setting_names_an_encoding():
    assert Habits(encoding="Windows-1250").encoding == "cp1250"
    for name in ("polish", "base64", ""):
        with pytest.raises(InputError, match="such as utf-8"):
            Habits(encoding=name)


@pytest.mark.parametrize(
    ("name", "text"),
    [("a.toml", 'name = "Nakrętka"\nencoding = "cp1250"'), ("a.json", '{"name": "Nakrętka", "encoding": "cp1250"}')],
)
def test_a_document_may_state_its_own_encoding(tmp_path, name, text):
    (tmp_path / name).write_bytes(text.encode("cp1250"))
    with warnings.catch_warnings(action="error"):
        assert read_document(tmp_path / name)["name"] == "Nakrętka"


def test_accents_match_however_they_are_stored():
    shop = one_press(step={"product": "Nắp"}, order={"product": unicodedata.normalize("NFD", "Nắp")})
    assert shop.orders[0].product == "Nắp"
