"""The dashboard on a free loopback port, in a thread."""

import threading
from contextlib import contextmanager

from waitress import wasyncore


@contextmanager
def serving(store, access=None):
    from tsdash.web.app import create_app
    from tsdash.web.serving import create_server, listen

    listener = listen("127.0.0.1", 0)
    server = create_server(create_app(store, access).server, listener)
    thread = threading.Thread(target=server.run, daemon=True)
    thread.start()
    try:
        yield f"http://127.0.0.1:{listener.getsockname()[1]}"
    finally:
        server.task_dispatcher.shutdown()
        server.trigger.pull_trigger(lambda: wasyncore.close_all(server._map))
        thread.join(10)


def await_jobs():
    """Until the Data page's work has ended."""
    for thread in threading.enumerate():
        if thread.name == "tsdash-data":
            thread.join()
