import pytest

from analyzer.flnet.engine.node.membership import TRANSITIONS, Change, Membership, State


def after(story):
    membership = Membership()
    for change in story.split():
        membership.apply(Change[change])
    return membership


@pytest.mark.parametrize(
    ("story", "state", "is_member", "has_timed_out"),
    [
        ("", State.OUTSIDE, False, False),
        ("TOOK_TURN", State.ACTIVE, True, False),
        ("TOOK_TURN TURN_UNSEEN", State.UNSEEN, True, False),
        ("TOOK_TURN TURN_UNSEEN DROPPED", State.OUTSIDE, False, False),
        ("TOOK_TURN TIMED_OUT TURN_UNSEEN", State.SILENT, True, True),
        ("TOOK_TURN TIMED_OUT DROPPED", State.CUT_OFF, False, True),
        ("TOOK_TURN TIMED_OUT DROPPED TOOK_TURN", State.ACTIVE, True, False),
        ("TOOK_TURN TIMED_OUT DROPPED SENT_JOINING_FRAME", State.OUTSIDE, False, False),
        ("TOOK_TURN TIMED_OUT SENT_JOINING_FRAME", State.UNSEEN, True, False),
        ("TOOK_TURN TIMED_OUT NEW_CAPTURE", State.OUTSIDE, False, False),
        ("TIMED_OUT", State.CUT_OFF, False, True),
        ("SENT_JOINING_FRAME JOINED_COLD_START", State.UNSEEN, True, False),
    ],
)
def test_where_a_story_ends(story, state, is_member, has_timed_out):
    end = after(story)
    assert (end.state, end.is_member, end.has_timed_out) == (state, is_member, has_timed_out)


def test_only_a_turn_makes_a_node_active():
    assert set(TRANSITIONS) == set(Change)
    assert [c for c in Change if State.ACTIVE in TRANSITIONS[c].values()] == [Change.TOOK_TURN]
