import aiohttp

from advisor.service.broker import free_port
from tests.support.service import QUICK, Daemon, Subscriber, sailing, wait_for


async def test_browsers_that_ask_for_frames_and_never_read_do_not_hold_up_advice(tmp_path, broker):
    address = f"127.0.0.1:{free_port()}"
    with (
        Subscriber(broker.port) as crew,
        Daemon(tmp_path, config=QUICK, mqtt=broker.url, http=address) as daemon,
        sailing(daemon),
    ):
        daemon.wait_to_say("cockpit: serving")
        crew.wait_for("advice", lambda advice: advice["action"] != "none")
        async with aiohttp.ClientSession() as client:
            pages = [await client.ws_connect(f"http://{address}/ws") for _ in range(8)]
            for page in pages * 5:
                await page.send_json({"type": "next"})
            since = len(crew.heard)
            # This blocks the loop that the pages live on, so they read nothing meanwhile.
            wait_for(lambda: len(crew.payloads("advice", since)) >= 3, "advice")
        assert any(advice["action"] != "none" for advice in crew.payloads("advice", since))
