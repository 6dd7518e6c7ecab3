FROM python:3.11-slim

ENV PATH=/opt/tsdash/bin:$PATH \
    NUMBA_CACHE_DIR=/var/cache/tsdash \
    PYTHONUNBUFFERED=1

COPY pyproject.toml README.md CONTRIBUTING.md /usr/src/tsdash/
COPY assets /usr/src/tsdash/assets
COPY docs /usr/src/tsdash/docs
COPY tsdash /usr/src/tsdash/tsdash
RUN python -m venv /opt/tsdash \
    && pip install --no-cache-dir "/usr/src/tsdash[postgres,cluster]"

RUN useradd --uid 10001 --create-home tsdash \
    && install -d -o tsdash /var/cache/tsdash /var/lib/tsdash
USER tsdash
WORKDIR /var/lib/tsdash

# The kernel is compiled now, so that no start and no refit waits for it.
RUN python -m tsdash.nlts.warm_up

EXPOSE 8050
HEALTHCHECK --interval=30s --timeout=15s --start-period=30s \
    CMD ["python", "-c", "import urllib.request as r; r.build_opener(r.ProxyHandler({})).open('http://127.0.0.1:8050/healthz')"]
CMD ["tsdash", "serve", "--host", "0.0.0.0", "--port", "8050"]
