from hypothesis import given
from hypothesis import strategies as st

from analyzer.jobs.browse.frame_set import FrameSet

RUNS = st.lists(st.tuples(st.integers(0, 1500), st.integers(1, 3)), max_size=6)


@given(RUNS, st.integers(0, 6000), st.integers(0, 12000))
def test_it_behaves_as_a_sorted_list(runs, low, high):
    frames, plain = FrameSet(), [0]
    for count, step in runs:
        run = list(range(plain[-1] + step, plain[-1] + step * (count + 1), step))
        frames.extend(run)
        plain += run
    frames.drop_before(low)
    frames.drop_from(high)
    kept = [frame for frame in plain[1:] if low <= frame < high]
    assert [frames[row] for row in range(len(frames))] == kept
    for probe in (low, (low + high) // 2, high):
        assert frames.rows_before(probe) == sum(frame < probe for frame in kept)
        assert (probe in frames) == (probe in kept)


@given(st.lists(st.integers(1, 50)))
def test_frames_may_be_added_out_of_order(late):
    frames = FrameSet()
    for frame in late:
        frames.add(frame)
    assert [frames[row] for row in range(len(frames))] == sorted(set(late))
