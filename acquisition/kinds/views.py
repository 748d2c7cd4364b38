"""The kinds as a form offers them."""

from acquisition.jobs.steps import form_schema
from acquisition.jobs.views import KindView, RoleView
from acquisition.kinds.registry import kind_named, procedures


def kind_views() -> list[KindView]:
    return [
        KindView(
            kind=kind,
            title=procedure.title.en,
            title_zh=procedure.title.zh,
            regulation=procedure.regulation,
            settings_form=form_schema(procedure.settings_form),
            type_setting=procedure.type_setting,
            details=terms.detail_views() if (terms := kind_named(kind).terms) else [],
            roles=[
                RoleView(name=name, title=role.title.en, title_zh=role.title.zh, quantity=role.quantity)
                for name, role in procedure.roles.items()
            ],
        )
        for kind, procedure in procedures().items()
    ]
