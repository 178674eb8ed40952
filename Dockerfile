FROM python:3.11.14-slim-bookworm AS build
RUN install -d -o 10001 -g 10001 /opt/offer-engine /src
USER 10001:10001
WORKDIR /src
# Machine code for a generic processor also loads on machines other than the one that built it.
ENV HOME=/tmp PATH=/opt/offer-engine/bin:$PATH NUMBA_CPU_NAME=generic

# The dependencies come first, so that a change to the source reuses their layer.
COPY pyproject.toml constraints.txt README.md ./
RUN python -m venv /opt/offer-engine \
    && mkdir -p service/offer_engine \
    && touch service/offer_engine/__init__.py \
    && pip install --no-cache-dir -c constraints.txt ".[s3]"

COPY service service
RUN pip install --no-cache-dir --no-deps --force-reinstall . \
    && NUMBA_CACHE_DIR=/opt/offer-engine/kernels \
    python -c "from offer_engine.jobs.perform import warm_up; warm_up()"


FROM python:3.11.14-slim-bookworm
COPY --from=build --chown=0:0 /opt/offer-engine /opt/offer-engine
COPY deploy/entrypoint.sh /opt/offer-engine/entrypoint.sh
RUN install -d -o 10001 -g 10001 /data
ENV HOME=/tmp PATH=/opt/offer-engine/bin:$PATH NUMBA_CPU_NAME=generic \
    NUMBA_CACHE_DIR=/tmp/kernels OFFER_ENGINE_DATA_DIR=/data
USER 10001:10001
WORKDIR /data
# Nothing else is written to, so the root file system can be read-only.
VOLUME ["/data", "/tmp"]
EXPOSE 8000
HEALTHCHECK --interval=15s --timeout=5s --start-period=60s \
    CMD ["python", "-I", "-c", "import http.client as h; c = h.HTTPConnection('127.0.0.1', 8000); c.request('GET', '/healthz'); raise SystemExit(c.getresponse().status != 200)"]
ENTRYPOINT ["sh", "/opt/offer-engine/entrypoint.sh"]
CMD ["serve", "--host", "0.0.0.0", "--port", "8000"]
