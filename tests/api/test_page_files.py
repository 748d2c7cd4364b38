"""What can be checked of the page without a browser."""

import re
from typing import get_args

from acquisition.inputs import Input
from acquisition.job_files.choices import CHOICES
from acquisition.jobs.procedure import procedures
from api.web import STATIC

CHINESE = re.compile(r"[\u4e00-\u9fff]")
TEXT = r'(?:"[^"]*"|`(?:[^`$]|\$\{[^}]*\})*`)'


def own_scripts():
    return {
        path.relative_to(STATIC).as_posix(): path.read_text(encoding="utf-8")
        for path in STATIC.rglob("*.js")
        if "vendor" not in path.parts
    }


def test_every_text_has_both_languages():
    for name, source in own_scripts().items():
        for english, chinese in re.findall(rf"\bt\(\s*({TEXT})\s*(?:,\s*({TEXT})|\))", source):
            assert not CHINESE.search(english), (name, english)
            assert CHINESE.search(chinese) or not re.search(
                r"[a-z]{3}", re.sub(r"\$\{[^}]*\}", "", english)
            ), (name, english)


def test_no_script_writes_markup():
    assert [
        name
        for name, source in own_scripts().items()
        if re.search("(?i)innerHTML|insertAdjacentHTML", source)
    ] == []


def test_every_choice_in_a_jobs_form_has_a_name():
    def forms(base):
        return [each for child in base.__subclasses__() for each in (child, *forms(child))]

    def words(annotation):
        return (
            [annotation]
            if isinstance(annotation, str)
            else [word for part in get_args(annotation) for word in words(part)]
        )

    assert procedures()
    of_jobs = [form for form in forms(Input) if form.__module__.startswith("acquisition.kinds")]
    labelled = [
        field
        for form in of_jobs
        for field in form.model_fields.values()
        if "title_zh" in (field.json_schema_extra or {})
    ]
    assert {word for field in labelled for word in words(field.annotation)} - CHOICES.keys() == set()


def test_the_page_may_load_from_its_own_service_only(bench):
    answer = bench.client.get(bench.client.base_url.copy_with(path="/"))
    assert "default-src 'self'" in answer.headers["Content-Security-Policy"]
