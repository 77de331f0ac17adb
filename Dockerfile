# Any Debian-based image with Python 3.11 or later will do.
ARG BASE=python:3.11-slim-bookworm

FROM ${BASE} AS installed
ARG UID=1000
ENV PATH=/opt/closebell/bin:$PATH PIP_NO_CACHE_DIR=1 PIP_DISABLE_PIP_VERSION_CHECK=1
COPY . /src
RUN python3 -m venv /opt/closebell \
    && pip install -c /src/constraints.txt /src \
    && useradd --uid "$UID" --non-unique --create-home closebell \
    && install -d -o closebell /data

# The example broker, which needs QuickFIX and so a compiler.
FROM installed AS certify
RUN apt-get update \
    && apt-get install -y --no-install-recommends g++ \
    && rm -rf /var/lib/apt/lists/* \
    && CFLAGS="-O0 -g0" CXXFLAGS="-O0 -g0" pip install -c /src/constraints.txt quickfix
USER closebell
WORKDIR /src

FROM installed AS venue
USER closebell
WORKDIR /home/closebell
ENV CLOSEBELL_HOST=0.0.0.0 CLOSEBELL_DATA=/data
VOLUME /data
EXPOSE 9878 8080
CMD ["closebell", "serve"]
