import gettext
import io

from babel.messages.catalog import Catalog

from tools import catalogue
from tools.messages import marked_in


def test_every_text_has_a_current_translation():
    assert list(catalogue.problems(catalogue.load(), catalogue.template())) == []


def test_the_compiled_catalogue_is_current():

    def entries(data):
        found = gettext.GNUTranslations(io.BytesIO(data))._catalog
        return {english: japanese for english, japanese in found.items() if english}

    assert entries(catalogue.MO_FILE.read_bytes()) == entries(catalogue.compiled(catalogue.load()))


def test_each_kind_of_problem_is_noticed():
    wanted, have = Catalog(), Catalog()
    for english in ("new", "{a:,} b", "dash", "good {a}"):
        wanted.add(english)
    for english, japanese in {
        "{a:,} b": "{a}",
        "dash": "é",
        "good {a}": "{a}良",
        "old": "古",
    }.items():
        have.add(english, japanese)
    kinds = [problem.partition(":")[0] for problem in catalogue.problems(have, wanted)]
    assert kinds == ["missing", "placeholders differ", "not in cp932", "stale"]


def test_texts_are_found_inside_other_calls():
    source = 'Text("a" if x else "b", v=f(counted(n, "c", "d")), w=Text(in_context("e", "f")))'
    found = [(message.context, message.english) for message in marked_in(source, "")]
    assert found == [(None, "a"), (None, "b"), (None, "c"), (None, "d"), ("e", "f")]
