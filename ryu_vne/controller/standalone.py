"""Run the app without a manager, which Ryu's cannot do on a current eventlet and os-ken no longer has."""

import logging
import resource
import signal
import sys
from contextlib import suppress

from ryu_vne.controller.app import VneApp
from ryu_vne.controller.config import Config
from ryu_vne.controller.framework import app_manager, conf, eventlet, ofp_handler, tpool
from ryu_vne.controller.listeners import Tls, address_of, listen, warn_if_exposed
from ryu_vne.controller.servers import serve_openflow
from ryu_vne.model import InputError
from ryu_vne.model.tenant import OPERATOR

LOG = logging.getLogger("ryu_vne")
OPENFLOW_ADDRESS = "127.0.0.1:6653"
# Where switches dialled before OpenFlow had a registered port, as many still do.
OLD_OPENFLOW_ADDRESS = "127.0.0.1:6633"


def run(config: Config, openflow: str | None, openflow_tls: Tls | None) -> None:
    """Serve until SIGTERM or SIGINT. SIGHUP reloads the topology file."""
    _tune_process()
    signals: list[int] = []
    for number in (signal.SIGTERM, signal.SIGINT, signal.SIGHUP):
        signal.signal(number, lambda received, _: signals.append(received))
    conf(args=[], default_config_files=[])
    manager = app_manager.AppManager.get_instance()
    # The handshake app is never started, because starting it opens Ryu's own listener.
    manager.instantiate(ofp_handler.OFPHandler)
    app = manager.instantiate(VneApp, config=config)
    try:
        tls = openflow_tls.context() if openflow_tls else None
        # Bound first: a controller that switches cannot reach must not become the leader.
        listener = listen(openflow or OPENFLOW_ADDRESS, "OpenFlow", "--openflow")
        app.start()
        eventlet.spawn_n(serve_openflow, listener, tls)
        LOG.info("waiting for OpenFlow 1.3 switches on %s%s", address_of(listener), " with TLS" if tls else "")
        if openflow is None:
            _serve_old_port(tls)
        if not tls:
            warn_if_exposed(listener, "OpenFlow", "anyone can pose as a switch; see --openflow-cert")
        while _next_signal(signals) == signal.SIGHUP:
            try:
                app.replica.reload(OPERATOR)
            except InputError as error:
                LOG.error("the topology stays as it was: %s", error)
        LOG.info("stopping; switches keep their rules")
    finally:
        app.close()


def _serve_old_port(tls: object) -> None:
    try:
        eventlet.spawn_n(serve_openflow, listen(OLD_OPENFLOW_ADDRESS, "OpenFlow"), tls)
    except InputError as error:
        LOG.warning("%s; switches that dial it must be pointed at %s", error, OPENFLOW_ADDRESS)
    else:
        LOG.info("also on %s, OpenFlow's old port", OLD_OPENFLOW_ADDRESS)


def _next_signal(signals: list[int]) -> int:
    while not signals:
        eventlet.sleep(0.1)
    return signals.pop(0)


def _tune_process() -> None:
    with suppress(ValueError, OSError):
        _, most = resource.getrlimit(resource.RLIMIT_NOFILE)
        resource.setrlimit(resource.RLIMIT_NOFILE, (most, most))
    tpool.set_num_threads(2)
    # The store's thread needs the interpreter briefly, many times a commit.
    sys.setswitchinterval(0.001)
