FROM python:3.11-slim

ENV PIP_DISABLE_PIP_VERSION_CHECK=1 PIP_NO_CACHE_DIR=1 PIP_ROOT_USER_ACTION=ignore

# As process 1, tini reaps the children of any process that dies.
RUN apt-get update && apt-get install --yes --no-install-recommends tini && rm -r /var/lib/apt/lists

WORKDIR /source
COPY requirements.txt ./
RUN pip install -r requirements.txt

COPY pyproject.toml README.md ./
COPY kofn kofn
COPY schemas schemas
COPY workers workers
COPY service service
COPY examples examples
RUN pip install --no-deps .

# Matplotlib keeps its font cache in the home directory, and `kofn serve` its data.
RUN useradd --create-home --uid 10001 kofn
USER 10001
WORKDIR /home/kofn
RUN mkdir --mode 700 kofn-data
VOLUME /home/kofn/kofn-data

EXPOSE 8000
ENTRYPOINT ["tini", "--"]
CMD ["kofn", "serve", "--host", "0.0.0.0"]
