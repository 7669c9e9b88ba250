# docker build -t seiche .
# docker run --rm seiche mpirun -np 2 seiche verify

# Any Debian 12 image will do. scripts/build-image.sh makes one where none can be pulled.
ARG BASE=debian:bookworm-slim

FROM ${BASE} AS build
# Debian's plain rustc is too old; rustc-web follows the Rust releases.
RUN apt-get update \
 && apt-get install --yes --no-install-recommends \
      ca-certificates cargo-web rustc-web gcc libclang-dev libhdf5-openmpi-dev pkg-config \
 && rm -rf /var/lib/apt/lists/*
WORKDIR /seiche

# The dependencies alone, under an empty library, so that a change to seiche reuses this layer.
COPY Cargo.toml Cargo.lock ./
RUN sed -i '/^\[\[/,/^$/d' Cargo.toml \
 && mkdir src && touch src/lib.rs \
 && cargo build --release --locked \
 && cargo clean --release --package seiche

COPY . .
RUN cargo build --release --locked && strip target/release/seiche

FROM ${BASE}
RUN apt-get update \
 && apt-get install --yes --no-install-recommends libhdf5-openmpi-103-1 openmpi-bin \
 && rm -rf /var/lib/apt/lists/* \
 && useradd --create-home --uid 1000 seiche \
 && install --directory --owner seiche --group seiche /data
COPY --from=build /seiche/target/release/seiche /usr/local/bin/
COPY LICENSE-APACHE LICENSE-MIT /usr/local/share/doc/seiche/

# A CI runner may have fewer cores than a test has ranks, and a container may not let one process
# read another's memory, as Open MPI's shared-memory transport would.
ENV OMPI_MCA_rmaps_base_oversubscribe=1 \
    OMPI_MCA_btl_vader_single_copy_mechanism=none
USER seiche
WORKDIR /data
CMD ["seiche", "--help"]
