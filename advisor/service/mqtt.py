"""Publishes to an MQTT broker, and takes commands and other boats' messages from it.

Nothing may arrive late. So messages go at QoS 0, which a broker does not keep for an absent
subscriber; they wait here a second at most; and each batch is sent only after the broker has
answered a round trip, since whatever is written to a frozen broker is delivered when it thaws.
"""

from __future__ import annotations

import asyncio
import logging
import secrets
import socket
from contextlib import suppress

import aiomqtt

from advisor.config.addresses import parse_broker
from advisor.config.service import MqttConfig
from advisor.errors import UserError
from advisor.messages import Message
from advisor.service.compact import compact_json
from advisor.service.credentials import read_secret, tls_context
from advisor.service.loop import first_to_end
from advisor.service.notices import Condition, printable
from advisor.service.outlets import Backlog, Inbox

RETRY_S = 1.0
ANSWER_S = 5.0
KEEPALIVE_S = 10  # the broker publishes the will after one and a half of these
MAX_INCOMING = 1000

# The client's own log repeats every failed attempt; `Condition` tells each change once.
_QUIET = logging.Logger("mqtt", logging.CRITICAL)


class MqttOutlet:
    def __init__(self, config: MqttConfig) -> None:
        self._address = parse_broker(config.url)
        self._username = self._address.username or config.username
        self._password = self._address.secret or read_secret(
            config.password, config.password_file, "password"
        )
        if self._password and not self._username:
            raise UserError(f"{self._address}: a password needs a username. Add it under [mqtt].")
        self._tls = None
        if self._address.scheme == "mqtts":
            self._tls = tls_context(config.ca_file, config.cert_file, config.key_file)
        elif config.ca_file or config.cert_file:
            raise UserError(f"{self._address}: [mqtt] names certificates. Write mqtts:// for TLS.")
        self._prefix = config.prefix
        self._status = f"{config.prefix}/status"
        self._commands = f"{config.prefix}/command/"
        self._identifier = f"advisor{secrets.token_hex(8)}"
        self._backlog = Backlog()
        self.condition = Condition(str(self._address))

    def offer(self, message: Message) -> None:
        self._backlog.put(message)

    async def run(self, inbox: Inbox) -> None:
        task = asyncio.current_task()
        assert task is not None
        while not task.cancelling():  # leaving a dead connection can raise over the cancel
            try:
                async with self._client() as client:
                    await self._serve(client, inbox)
            except aiomqtt.MqttError as error:
                self.condition.failed(self._explain(error))
            if not task.cancelling():
                await asyncio.sleep(RETRY_S)

    def _client(self) -> aiomqtt.Client:
        return aiomqtt.Client(
            self._address.host,
            self._address.port,
            username=self._username,
            password=self._password,
            tls_context=self._tls,
            identifier=self._identifier,
            will=aiomqtt.Will(self._status, "offline", qos=1, retain=True),
            keepalive=KEEPALIVE_S,
            timeout=ANSWER_S,
            max_queued_incoming_messages=MAX_INCOMING,
            socket_options=[(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)],
            logger=_QUIET,
        )

    async def _serve(self, client: aiomqtt.Client, inbox: Inbox) -> None:
        try:
            topics = (f"{self._commands}#", self._status, *inbox.subscriptions)
            await client.subscribe([(topic, 0) for topic in topics])
            await self._announce(client, "online")
            self.condition.works("publishing")
            await first_to_end([self._send(client), self._receive(client, inbox)])
        except asyncio.CancelledError:
            with suppress(aiomqtt.MqttError):  # a clean disconnect does not publish the will
                await self._publish_backlog(client)
                await self._announce(client, "offline")
            raise

    async def _announce(self, client: aiomqtt.Client, status: str) -> None:
        await client.publish(self._status, status, qos=1, retain=True)

    async def _send(self, client: aiomqtt.Client) -> None:
        while True:
            await self._backlog.wait()
            await self._publish_backlog(client)

    async def _publish_backlog(self, client: aiomqtt.Client) -> None:
        await client.unsubscribe(f"{self._status}/ping")  # a round trip that changes nothing
        while (message := self._backlog.take()) is not None:
            await client.publish(message.topic, compact_json(message.payload))

    async def _receive(self, client: aiomqtt.Client, inbox: Inbox) -> None:
        async for message in client.messages:
            topic, body = message.topic.value, message.payload
            if message.retain:  # it was sent before we came, perhaps last season
                continue
            if topic.startswith(self._commands):
                inbox.command(topic.removeprefix(self._commands), body)
            elif topic.rpartition("/")[0] != self._prefix:
                inbox.hear(topic, body)
            elif (topic, body) == (self._status, b"offline"):
                # The will of a connection that died before this one began.
                await self._announce(client, "online")

    def _explain(self, error: aiomqtt.MqttError) -> str:
        cause = printable(str(error)).lower()
        if "not authorized" in cause or "password" in cause:
            return "the broker refuses the login. Check username and password under [mqtt]"
        if "certificate" in cause:
            return (
                "the broker's certificate is not trusted. Check ca_file under [mqtt], "
                "that the certificate names this host, and this computer's date"
            )
        if "ssl" in cause:
            return "TLS failed. Check that this port is the broker's TLS port"
        return "no broker answers. Advice carries on, and is published as soon as one does"
