FROM python:3.11.13-slim-bookworm

COPY pyproject.toml requirements.lock README.md LICENSE /source/
COPY shared_core /source/shared_core
COPY firmware /source/firmware
COPY gateway/pipedrift /source/gateway/pipedrift
RUN pip install --no-cache-dir --constraint /source/requirements.lock /source && rm -r /source

USER nobody
WORKDIR /site
ENTRYPOINT ["pipedrift"]
CMD ["serve"]
