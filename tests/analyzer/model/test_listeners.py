from analyzer.model.listeners import Listener, combined


def test_all_who_listen_for_a_kind_hear_it_in_their_order():
    heard = []
    listeners = [
        Listener(int, heard.append),
        Listener(str, heard.extend),
        Listener(int, lambda number: heard.append(-number)),
    ]
    combined(int, listeners)(7)
    combined(str, listeners)("ab")
    assert heard == [7, -7, "a", "b"]
    assert combined(float, listeners) is None
