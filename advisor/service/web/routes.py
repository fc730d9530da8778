"""What each request under /api/ does. docs/aboard.md lists them."""

from __future__ import annotations

import asyncio
from functools import partial

from advisor.config.addresses import parse_listener
from advisor.config.boat import SHIPPED_POLARS
from advisor.errors import UserError
from advisor.polar.files import WRITERS
from advisor.polar.learning.fit import LEAST_WINDOWS
from advisor.service import systemd
from advisor.service.aboard import Aboard
from advisor.service.logbook import debriefs
from advisor.service.logbook.backup import backup_members
from advisor.service.logbook.outings import Outing
from advisor.service.logbook.streams import file_pieces, heard_lines, part_members, zipped
from advisor.service.setup.fields import FIGURES, UPLOADS
from advisor.service.web.access import Access
from advisor.service.web.api import Download, Request, Route
from advisor.service.web.pairing import page_for_another, pairing_url, qr_rows

OUTINGS_SHOWN, MAX_OUTINGS_SHOWN = 10, 2000
_MADE = {
    "debrief": (debriefs.PAGE, "text/html; charset=utf-8"),
    "gpx": (debriefs.GPX, "application/gpx+xml"),
    "csv": (debriefs.CSV, "text/csv; charset=utf-8"),
}


class Routes:
    def __init__(self, aboard: Aboard, access: Access) -> None:
        self._aboard, self._access = aboard, access
        self._changes, self._logbook = aboard.changes, aboard.logbook

    def table(self) -> dict[tuple[str, str], Route]:
        changes, uploads, restorer = self._changes, self._aboard.uploads, self._aboard.restorer
        return {
            ("GET", "settings"): self._settings,
            ("GET", "instruments"): self._instruments,
            ("POST", "source"): self._source,
            ("POST", "figures"): lambda request: changes.set_figures(request.args),
            ("POST", "built-in-polar"): self._built_in_polar,
            ("POST", "predict"): lambda request: uploads.predict(request.args),
            ("PUT", "upload"): self._upload,
            ("POST", "accept"): lambda r: uploads.accept(r.get("name", str), r.get("digest", str)),
            ("POST", "give-back"): lambda request: changes.give_back(request.get("key", str)),
            ("POST", "undo"): lambda request: changes.undo(),
            ("POST", "done"): lambda request: changes.finish_first_run(),
            ("GET", "outings"): self._outings,
            ("POST", "debrief"): self._debrief,
            ("POST", "keep"): self._keep,
            ("POST", "delete"): self._delete,
            ("POST", "outing-file"): self._outing_file,
            ("POST", "learnt-polar"): self._learnt_polar,
            ("POST", "backup"): self._backup,
            ("PUT", "backup"): lambda request: restorer.check(request.body),
            ("POST", "restore"): lambda request: restorer.restore(request.get("ticket", str)),
            ("GET", "pairing"): self._pairing,
            ("POST", "shutdown"): self._shutdown,
        }

    async def _settings(self, request: Request) -> object:
        return {
            "in_force": self._changes.in_force(),
            "figures": FIGURES,
            "uploads": {
                name: {"key": u.key, "max_bytes": u.max_bytes} for name, u in UPLOADS.items()
            },
            "built_in": SHIPPED_POLARS,
            "first_run": self._changes.first_run == "wanted",
            "can_undo": self._changes.store.previous is not None,
            "can_shut_down": systemd.shutdown_request() is not None,
        }

    async def _instruments(self, request: Request) -> object:
        discovery = self._aboard.discovery
        return {"found": discovery.found(), "checkup": discovery.checkup()}

    async def _source(self, request: Request) -> None:
        url = request.get("url", str)
        await self._aboard.discovery.let_go(url)
        await self._changes.use_source(url, request.get("used", bool))

    async def _built_in_polar(self, request: Request) -> None:
        if (name := request.text_or_none("name")) not in (None, *SHIPPED_POLARS):
            raise UserError("there is no such built-in polar")
        await self._changes.set_polar(name)

    async def _upload(self, request: Request) -> object:
        label, units = request.text_or_none("label") or "", request.text_or_none("units")
        return await self._aboard.uploads.check(
            request.get("name", str), request.body, label, units
        )

    async def _outings(self, request: Request) -> object:
        count = request.text_or_none("count") or str(OUTINGS_SHOWN)
        if not (count.isdecimal() and len(count) < 10):
            raise UserError("count must be a whole number")
        zone = request.text_or_none("zone")
        return await self._logbook.page(zone, min(int(count), MAX_OUTINGS_SHOWN))

    async def _outing(self, request: Request) -> Outing:
        return await self._logbook.outing(request.get("outing", str), request.text_or_none("zone"))

    async def _debrief(self, request: Request) -> None:
        self._logbook.order_debrief(await self._outing(request), request.text_or_none("zone"))

    async def _keep(self, request: Request) -> None:
        await self._logbook.keep(await self._outing(request), request.get("kept", bool))

    async def _delete(self, request: Request) -> None:
        await self._logbook.delete(await self._outing(request))

    async def _outing_file(self, request: Request) -> Download:
        outing, what = await self._outing(request), request.get("what", str)
        if what == "nmea":
            return Download(f"{outing.name}.nmea", "text/plain", partial(heard_lines, outing.parts))
        if what == "recording":
            name = f"{outing.name}-recording.zip"
            return Download(name, "application/zip", lambda: zipped(part_members(outing.parts)))
        if what not in _MADE:
            raise UserError("an outing has no such file")
        name, content_type = _MADE[what]
        path = self._logbook.debrief_folder(outing) / name
        if not await asyncio.to_thread(path.exists):
            raise UserError("make the debrief first")
        return Download(f"{outing.name}-{name}", content_type, partial(file_pieces, path))

    async def _learnt_polar(self, request: Request) -> Download:
        performance = self._aboard.hub.advisor.performance
        if len(performance.windows()) < LEAST_WINDOWS:
            raise UserError("nothing is learnt yet: that takes two minutes of steady sailing")
        data = WRITERS["pol"](performance.best).encode()
        return Download("learnt.pol", "text/plain", lambda: (piece for piece in [data]))

    async def _backup(self, request: Request) -> Download:
        await self._logbook.save()
        hub, changes = self._aboard.hub, self._changes
        given = (changes.config, changes.store.current, hub.advisor.state(), hub.utc)
        name = f"advisor-backup-{hub.utc[:10]}.zip" if hub.utc else "advisor-backup.zip"
        state_dir = self._aboard.folder.path
        return Download(name, "application/zip", lambda: zipped(backup_members(state_dir, *given)))

    async def _pairing(self, request: Request) -> object:
        if not self._access.needs_token:
            raise UserError("only this computer can open the cockpit, and it needs no token")
        address, token = parse_listener(self._changes.config.service.http), self._access.token
        page = page_for_another(address, request.host)
        qr = await asyncio.to_thread(qr_rows, pairing_url(page, token))
        return {"page": page, "token": token, "qr": qr}

    async def _shutdown(self, request: Request) -> None:
        if (flag := systemd.shutdown_request()) is None:
            raise UserError("only the installed service can shut its computer down")
        await self._aboard.save()
        await asyncio.to_thread(flag.touch)
