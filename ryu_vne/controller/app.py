"""The Ryu app. `ryu-vne serve` runs it; so does `ryu-manager ryu_vne.controller.app`."""

import logging
import math
from functools import partial
from typing import Any, ClassVar

from ryu_vne.api import create_app
from ryu_vne.client.token_file import operator_token_path
from ryu_vne.controller import collector, framework
from ryu_vne.controller.config import Config
from ryu_vne.controller.fleet import Fleet
from ryu_vne.controller.framework import conf, handler, ofp, ofp_event
from ryu_vne.controller.green import GreenRuntime
from ryu_vne.controller.leadership import Leadership
from ryu_vne.controller.listeners import address_of, listen, warn_if_exposed
from ryu_vne.controller.operator_token import operator_token, viewer_token
from ryu_vne.controller.search_pool import SearchPool
from ryu_vne.controller.servers import serve_http
from ryu_vne.model import InputError
from ryu_vne.service.replica import Replica
from ryu_vne.store import open_store

LOG = logging.getLogger("ryu_vne")
ECHO_SECONDS = 2.0
UNANSWERED_ECHOES = 3


class VneApp(framework.App):
    """Passes switches' messages to the fleet, and starts the service and its API."""

    OFP_VERSIONS: ClassVar[list[int]] = [ofp.OFP_VERSION]

    def __init__(self, *args: Any, config: Config | None = None, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        self._config = config or Config.from_environment()
        # Ryu's own defaults are to listen everywhere and never to give up on a silent switch.
        conf.set_default("ofp_listen_host", "127.0.0.1")
        conf.set_default("echo_request_interval", ECHO_SECONDS)
        # A slow switch reads and answers nothing else while it works through a change.
        timeout = self._config.settings.switch_timeout
        conf.set_default("maximum_unreplied_echo_requests", max(UNANSWERED_ECHOES, math.ceil(timeout / ECHO_SECONDS)))
        conf.set_default("socket_timeout", max(timeout, ECHO_SECONDS * UNANSWERED_ECHOES))
        self._runtime = GreenRuntime()
        self._fleet = Fleet(self._runtime, self._config.settings.switch_timeout)
        self.replica = Replica(self._config.read_topology)
        self._search: SearchPool | None = None
        self._leadership: Leadership | None = None

    def start(self) -> None:
        config = self._config
        tls = config.api_tls.context() if config.api_tls else None
        store = open_store(config.state)
        listener = listen(config.listen, "the API", "RYU_VNE_LISTEN or --listen")
        _leave_port_to_other_apps(listener)
        url = config.advertise or f"http{'s' if tls else ''}://{address_of(listener, for_peers=True)}"
        api = create_app(self.replica, operator_token(operator_token_path()), viewer_token=viewer_token())
        collector.shorten_pauses()
        self._search = SearchPool()
        self._leadership = Leadership(
            store, self.replica, self._fleet, self._search, self._runtime, config.settings, url
        )
        self._leadership.start()
        super().start()
        self._runtime.spawn(partial(serve_http, listener, api, tls))
        LOG.info("running on %s with %s; API and dashboard at %s", framework.NAME, store.label, url)
        if not tls:
            warn_if_exposed(listener, "the API", "tokens cross the network in the clear; see --tls-cert")

    def close(self) -> None:
        """Switches keep their rules, so traffic flows on."""
        if self._leadership:
            self._leadership.stop()
        if self._search:
            self._search.close()

    @handler.set_ev_cls(ofp_event.EventOFPStateChange, [handler.MAIN_DISPATCHER, handler.DEAD_DISPATCHER])
    def _on_state_change(self, event: Any) -> None:
        if event.state == handler.MAIN_DISPATCHER:
            self._fleet.roster.on_connect(event.datapath)
        else:
            self._fleet.roster.on_disconnect(event.datapath)

    @handler.set_ev_cls(ofp_event.EventOFPSwitchFeatures, handler.CONFIG_DISPATCHER)
    def _on_features(self, event: Any) -> None:
        event.msg.datapath.vne_features = event.msg

    @handler.set_ev_cls(ofp_event.EventOFPErrorMsg, handler.MAIN_DISPATCHER)
    def _on_error(self, event: Any) -> None:
        self._fleet.on_error(event.msg)

    @handler.set_ev_cls(ofp_event.EventOFPPortStatus, handler.MAIN_DISPATCHER)
    def _on_port_status(self, event: Any) -> None:
        self._fleet.on_port_status(event.msg)

    # An auxiliary connection may refuse to list ports, and so never finish Ryu's handshake.
    @handler.set_ev_cls(ofp_event.EventOFPPacketIn, [handler.CONFIG_DISPATCHER, handler.MAIN_DISPATCHER])
    def _on_packet_in(self, event: Any) -> None:
        self._fleet.on_packet_in(event.msg)


def _leave_port_to_other_apps(listener: Any) -> None:
    """Ryu opens its own web server, for apps like ofctl_rest, only after we have started."""
    contexts = framework.app_manager.AppManager.get_instance().contexts.values()
    has_web_server = any(type(context).__name__ == "WSGIApplication" for context in contexts)
    if has_web_server and listener.getsockname()[1] == conf.wsapi_port:
        raise InputError(
            f"another app, such as ofctl_rest, needs port {conf.wsapi_port} for Ryu's web server; "
            "give ryu-vne's API another with RYU_VNE_LISTEN, like 127.0.0.1:8081"
        )
