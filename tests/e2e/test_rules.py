"""Name rules, from the file and from commands."""
import wire
from daemons import run_larder
from peers import fetch_through
from wire import T


def rules_of(larder):
    return [(rule["match"], rule["action"], rule["source"]) for rule in larder.ask("rule")]


def cached(larder):
    return {row["name"]: row["pinned"] for row in larder.ask("cs", "list", "/p")}


def test_first_matching_rule_decides(start):
    larder = start(rules=[{"match": "^/p/live/ad$", "action": "pin"},
                          {"match": "/live/", "action": "no-cache"},
                          {"match": "/live/|secret", "action": "deny"}])
    producer, consumer = larder.producer("/p"), larder.connect()
    consumer.send(wire.interest("/p/secret"))
    consumer = larder.connect()
    for uri in ("/p/live/ad", "/p/live/1", "/p/live/1", "/p/plain"):
        fetch_through(consumer, producer, uri)
    assert cached(larder) == {"/p/live/ad": True, "/p/plain": False}


def test_new_rule_governs_what_is_cached_once_the_command_returns(larder):
    producer, consumer = larder.producer("/p"), larder.connect()
    for uri in ("/p/a", "/p/b", "/p/c"):
        fetch_through(consumer, producer, uri)
    larder.ask("rule", "add", "a$", "deny")
    larder.ask("rule", "add", "b$", "pin")
    assert cached(larder) == {"/p/b": True, "/p/c": False}
    assert consumer.ask("/p/a").kind == T.NACK
    larder.ask("rule", "remove", "a$")
    larder.ask("rule", "remove", 1)
    assert cached(larder) == {"/p/b": False, "/p/c": False}
    fetch_through(consumer, producer, "/p/a")


def test_commands_rules_come_before_the_files_and_outlast_a_reload(start):
    larder = start(rules=[{"match": "f", "action": "pin"}, {"match": "g", "action": "pin"}])
    for words in ("a deny", "b deny", "c deny --first", "a no-cache"):
        larder.ask("rule", "add", *words.split())
    larder.ask("rule", "remove", "f")
    from_commands = [("c", "deny", "command"), ("a", "no-cache", "command"),
                     ("b", "deny", "command")]
    assert rules_of(larder) == [*from_commands, ("g", "pin", "file")]
    larder.configure(rules=[{"match": "f", "action": "pin"}])
    assert larder.ask("reload")["rules"] == {"added": 1, "changed": 0, "removed": 1}
    assert rules_of(larder) == [*from_commands, ("f", "pin", "file")]
    larder.configure(rules=[])
    larder.ask("reload")
    assert rules_of(larder) == from_commands


def test_reordering_the_files_rules_is_a_change(start):
    rules = [{"match": "a", "action": "deny"}, {"match": "b", "action": "pin"}]
    larder = start(rules=rules)
    larder.configure(rules=rules[::-1])
    assert larder.ask("reload")["changed"]
    assert rules_of(larder) == [("b", "pin", "file"), ("a", "deny", "file")]


def test_refused_pattern_is_reported_with_its_line_and_the_running_rules_stay(start):
    larder = start(rules=[{"match": "secret", "action": "deny"}])
    larder.configure(rules=[{"match": "fine", "action": "pin"},
                            {"match": r"(twice)\1", "action": "deny"}])
    place = f"larder.yaml:{larder.line_of('twice')}: rules[1].match: "
    for result in (run_larder("check", larder.config_path), run_larder("run", larder.config_path),
                   larder.run("reload")):
        assert result.returncode == 1 and place in result.stderr, result
    assert larder.run("rule", "add", "(", "deny").returncode == 1
    assert "larder rule list" in larder.run("rule", "remove", 2).stderr
    assert rules_of(larder) == [("secret", "deny", "file")]


def test_more_rules_than_a_page_are_all_listed(start):
    rules = [{"match": f"^/n{n}/", "action": "deny"} for n in range(1100)]
    assert [match for match, _, _ in rules_of(start(rules=rules))] == [r["match"] for r in rules]


def test_check_explains_faulty_rules_strategies_and_regions(scratch):
    path = scratch() / "larder.yaml"
    for text, message in [
            ("rules: [{match: a, action: nocache}]", 'did you mean "no-cache"'),
            ("rules: [{match: a}]", "rules[0].action"),
            ("rules: [{match: a, action: pin}, {match: a, action: deny}]", "the same match"),
            ("strategies: [{prefix: /a, strategy: flood}]", "best-route or multicast"),
            ("strategies: [{prefix: /a, strategy: multicast}, {prefix: /%61, strategy: multicast}]",
             "the same prefix"),
            ("regions: [/a, b]", "regions[1]")]:
        path.write_text(text)
        result = run_larder("check", path)
        assert result.returncode == 1 and message in result.stderr, result
