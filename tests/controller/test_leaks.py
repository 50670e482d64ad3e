import gc
from contextlib import closing

from ryu_vne.controller.framework import eventlet
from ryu_vne.controller.listeners import listen
from ryu_vne.controller.servers import serve_http


def test_an_answered_request_leaves_no_object_behind():
    def app(_environ, start_response):
        start_response("204 No Content", [])
        return []

    def objects_after(requests):
        for _ in range(requests):
            with closing(eventlet.connect(listener.getsockname())) as line:
                line.sendall(b"GET / HTTP/1.0\r\n\r\n")
                assert b" 204 " in line.recv(1000)
        eventlet.sleep(0.01)
        gc.collect()
        # eventlet drops cancelled timers a thousand at a time.
        return sum(type(thing).__name__ in ("frame", "traceback", "GreenThread") for thing in gc.get_objects())

    with closing(listen("127.0.0.1:0", "the test")) as listener:
        server = eventlet.spawn(serve_http, listener, app, None)
        try:
            before = objects_after(10)
            assert objects_after(200) - before < 20
        finally:
            server.kill()
