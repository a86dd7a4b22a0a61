"""The Textual application: typing and the mouse."""

import asyncio

from analyzer.tui.app import Tui


def drive(user, script):
    async def run():
        app = Tui(user.screen)
        async with app.run_test(size=(80, 24)) as pilot:

            async def settled():
                await pilot.pause()
                while not user.browser.client.is_idle:
                    await pilot.pause(0.01)

            await script(app, pilot, settled)

    try:
        asyncio.run(run())
    finally:
        user.browser.client.on_news = lambda: None


def test_the_box_turns_red_and_edits(open_tui):
    user = open_tui()

    async def script(app, pilot, settled):
        await pilot.press("/", "u", "d", "q")
        assert app.query_one("Input").has_class("wrong")
        await pilot.press("backspace", "p", "home", "!")
        assert not app.query_one("Input").has_class("wrong")
        await pilot.press("enter")
        await settled()

    drive(user, script)
    assert user.state.display_filter == "!udp"


def test_clicks_select_and_follow(open_tui):
    user = open_tui()

    async def script(app, pilot, settled):
        await pilot.click(offset=(25, 0))
        await settled()
        await pilot.click(offset=(30, 6))
        await settled()
        assert "Frame 4 of" in app.canvas.render_line(22).text

    drive(user, script)
