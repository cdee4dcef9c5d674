from pitchprior.core.notes import first_frame


def test_a_note_covers_the_frames_at_or_after_its_start():
    assert [first_frame(time) for time in (0, 0.001, 0.07, 0.071)] == [0, 1, 7, 8]
