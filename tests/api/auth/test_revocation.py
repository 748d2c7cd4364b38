"""An office's event stream and its session. A tablet's is in test_gate.py."""

from tests.system.office import PASSWORD, USER, Office
from tests.system.service import events_of


def test_logging_out_ends_the_stream_of_that_session_alone(tmp_path):
    with Office(tmp_path / "office") as office, office.new_client() as leaving:

        def add_user(name):
            office.client.post("/office/users", json={"name": name, "password": PASSWORD}).raise_for_status()

        leaving.post("/office/login", json={"name": USER, "password": PASSWORD}).raise_for_status()
        with leaving.stream("GET", "/events") as ending, office.client.stream("GET", "/events") as staying:
            leaving.post("/office/logout").raise_for_status()
            add_user("newcomer")
            assert any("newcomer" in str(event) for event in events_of(staying))
            assert not any("newcomer" in str(event) for event in events_of(ending))
