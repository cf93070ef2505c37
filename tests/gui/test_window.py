def test_the_window_says_that_the_service_is_stopped(window, user):
    assert "service is not running" in user.reads(window)


def test_the_window_follows_the_service(served, window, user):
    user.wait(lambda: "Idle" in window.state_bar.state.text())
    assert not window.notice_bar.isVisible()
