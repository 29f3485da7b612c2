from harness.crowd import crowd


def test_64_clients_get_no_error(lab):
    """`make test-stress` does this for a minute, and under ThreadSanitizer."""
    assert crowd(lab.daemon.url, lab.model, seconds=4).keys() == {"ok"}
    assert lab.daemon.query("PRAGMA integrity_check") == [("ok",)]
