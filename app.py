"""The WSGI entry, `app:server`, on the store in TSDASH_DB. `python app.py` is `tsdash serve`."""

import os
import sys

from tsdash.cli import main
from tsdash.cli.common import DEFAULT_DB
from tsdash.store.database import Store
from tsdash.web.serving import add_first_user, wsgi_app

if __name__ == "__main__":
    sys.argv.insert(1, "serve")
    main()
elif __name__ != "__mp_main__":  # a fit's worker processes import the main script again
    store = Store.open(os.environ.get("TSDASH_DB") or DEFAULT_DB)
    add_first_user(store)
    store.close()  # a server that forks must not hand open connections to its workers
    server = application = app = wsgi_app(store)
