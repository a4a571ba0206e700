"""The hand-offs between threads, under load. `tests/run race` runs this under ThreadSanitizer."""
import churn


def test_churn_loses_no_answer_and_no_buffer(start):
    figures = churn.soak(start(**churn.configuration(workers=3)), packets=20_000, seconds=2)
    assert figures["handoffs"] > 0 and figures["hits"] > 0
    assert all(figures["changes"][kind] > 0 for kind in ("route", "rule", "face"))
